package hacore

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net"
	"os"
	"path/filepath"
	"strings"
)

const host = "127.0.0.1"

// baseYAML leaves out default_config, which would search the network for devices.
const baseYAML = `
homeassistant:
  name: Test home
  latitude: %v
  longitude: %v
  elevation: 2
  time_zone: %s
  unit_system: metric
  country: NL
  currency: EUR
  packages: !include_dir_named packages
api:
websocket_api:
config:
recorder:
  commit_interval: 0
history:
logbook:
prometheus:
logger:
  logs: # Their complaints about a missing ffmpeg and libturbojpeg would bury the ones that matter.
    haffmpeg: critical
    homeassistant.components.camera.img_util: critical
demo:
offline_artwork:
automation: !include automations.yaml
script: !include scripts.yaml
scene: !include scenes.yaml
`

// httpYAML is for a Core that does not take these settings from its store.
const httpYAML = `
http:
  server_host: %s
  server_port: %d
`

// networkStore keeps Core's multicast off the machine's real interfaces.
const networkStore = `{"version": 1, "key": "core.network", "data": {"configured_adapters": [%q]}}`

// httpStore is where the current Core looks, and the oldest when it cannot read
// its YAML. Without it, that means every interface.
const httpStore = `{"version": 1, "key": "http", "data": {"server_host": [%q], "server_port": %d}}`

//go:embed offline_artwork/*.py offline_artwork/manifest.json
var customComponents embed.FS

// FilesUnder returns the files below a folder, as [Options.Files] takes them.
func FilesUnder(tree fs.FS, folder string) (map[string]string, error) {
	files := map[string]string{}
	err := fs.WalkDir(tree, folder, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(tree, path)
		files[strings.TrimPrefix(path, folder+"/")] = string(content)
		return err
	})
	return files, err
}

func writeConfig(dir string, port int, release Release, options Options) error {
	loopback, err := loopbackInterface()
	if err != nil {
		return err
	}
	files := map[string]string{"automations.yaml": "[]", "scripts.yaml": "{}", "scenes.yaml": "[]"}
	maps.Copy(files, options.Files)
	if options.YAML != "" {
		files["packages/extra.yaml"] = options.YAML
	}
	configuration := fmt.Sprintf(baseYAML, Latitude, Longitude, TimeZone)
	if !release.IsCurrent() {
		configuration += fmt.Sprintf(httpYAML, host, port)
	} else if files[entriesFile], err = withMarketplaceOff(files[entriesFile]); err != nil {
		return err
	}
	for name, content := range map[string]string{
		"configuration.yaml":    configuration,
		".storage/core.network": fmt.Sprintf(networkStore, loopback),
		".storage/http":         fmt.Sprintf(httpStore, host, port),
	} {
		if _, taken := files[name]; taken {
			return fmt.Errorf("file %q keeps Core on loopback and cannot be replaced", name)
		}
		files[name] = content
	}

	for name, content := range files {
		if !filepath.IsLocal(name) || name != filepath.Clean(name) {
			return fmt.Errorf("file %q is not a plain path inside the configuration folder", name)
		}
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			return err
		}
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			return err
		}
	}
	return os.CopyFS(filepath.Join(dir, "custom_components"), customComponents)
}

func loopbackInterface() (string, error) {
	interfaces, err := net.Interfaces()
	if err != nil {
		return "", err
	}
	for _, candidate := range interfaces {
		if candidate.Flags&net.FlagLoopback != 0 {
			return candidate.Name, nil
		}
	}
	return "", errors.New("this machine has no loopback interface")
}

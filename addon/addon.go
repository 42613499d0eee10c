// Package addon knows what Home Assistant's Supervisor gives an add-on: its
// folders and options, a proxy to Core, and the way to Core itself.
//
// SUPERVISOR_TOKEN alone says that there is a Supervisor. Without it, nothing
// here reads a file or dials. With it, no rule about who gets in changes:
// ha-ingress comes from the options in config.yaml, like any other setting.
package addon

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"latchkey/internal/config"
)

// folders are where the Supervisor mounts what config.yaml asks for.
type folders struct{ data, config, ssl string }

// Load is [config.Flags.Load] for every command. In the add-on it also reads
// secrets.yaml and the options, and points the result at the Supervisor's proxy.
func Load(flags config.Flags, getenv func(string) string, required ...string) (config.Config, error) {
	return folders{data: "/data", config: "/config", ssl: "/ssl"}.load(flags, getenv, required)
}

func (f folders) load(flags config.Flags, getenv func(string) string, required []string) (config.Config, error) {
	token := strings.TrimSpace(getenv("SUPERVISOR_TOKEN"))
	if token == "" {
		return flags.Load(getenv, required...)
	}

	// The options come last, so that what Home Assistant shows is what holds.
	files := []string{
		filepath.Join(f.config, "secrets.yaml"),
		filepath.Join(cmp.Or(flags.Given("data_dir", getenv), f.data), "options.json"),
	}
	base := config.Base{
		Files:    slices.DeleteFunc(files, isMissing),
		Defaults: map[string]string{"data_dir": f.data},
		PEMDir:   f.ssl,
	}
	required = slices.DeleteFunc(slices.Clone(required), func(name string) bool { return name == "ha_url" || name == "ha_token" })
	cfg, err := flags.LoadOver(base, getenv, required...)
	if err != nil {
		return config.Config{}, err
	}

	asked := newSupervisor(cfg.SupervisorURL, token, cfg.HADirectHost)
	cfg.Published = asked.published
	// Each token goes only to the address that it was given for.
	switch {
	case cfg.HAURL == "" && cfg.HAToken == "":
		cfg.HAURL, cfg.HAToken = cfg.SupervisorURL+"/core", token
		cfg.HASocketURL = "ws" + strings.TrimPrefix(cfg.HAURL, "http") + "/websocket"
		cfg.HADirect = asked.findCore
	case cfg.HAURL == "" || cfg.HAToken == "":
		return config.Config{}, config.FaultsError{
			"only one of ha_url and ha_token is set: the add-on needs neither, so remove it, or give both to bypass the Supervisor's proxy",
		}
	}
	return cfg, nil
}

// isMissing is false for a file that cannot be read, so that loading reports it.
func isMissing(path string) bool {
	_, err := os.Lstat(path)
	return errors.Is(err, fs.ErrNotExist)
}

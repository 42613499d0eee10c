//go:build image

package image

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"latchkey/test/harness/verify"
)

// testRelease runs the release workflow's script, with a stand-in for Docker that pushes nothing.
func testRelease(t *testing.T, w workshop) {
	haArch, base := w.baseFor(t, runtime.GOARCH)
	standIns, err := filepath.Abs("standin")
	verify.NoError(t, err)
	builder, pushed := w.command(buildCommand(t, runtime.GOARCH)...), filepath.Join(t.TempDir(), "pushed")
	publish := func(tag string) *exec.Cmd {
		cmd := exec.Command(repository+"/scripts/publish-image.sh", haArch)
		cmd.Env = append(os.Environ(), "PATH="+standIns+":"+os.Getenv("PATH"), "PUSHED="+pushed,
			"BUILDER="+strings.Join(slices.Concat([]string{"env", "-i"}, builder.Env, builder.Args), "\n"),
			"GITHUB_REPOSITORY=Owner/Keys", "GITHUB_SERVER_URL=https://forge.example", "GITHUB_REF_NAME="+tag)
		return cmd
	}

	said, err := publish("v0.0.0").CombinedOutput()
	expect(t, "refuses another version's tag", err != nil && strings.Contains(string(said), "tag it v"+version(t)), true)

	output(t, publish("v"+version(t)))
	image := "ghcr.io/owner/keys-" + haArch + ":" + version(t)
	names, err := os.ReadFile(pushed)
	verify.NoError(t, err)
	expect(t, "pushed", string(names), image+"\n")
	w.checkContents(t, image, base)
	notices := w.create(t, image, nil, nil).exec(t, "cat", licenses+"/NOTICES")
	for _, part := range []string{"Go go1.", "github.com/labstack/echo/v4", "preact (npm)", "Swagger UI"} {
		expect(t, "NOTICES has "+part, strings.Contains(notices, "======== "+part), true)
	}

	var inspected struct {
		OCIv1 struct {
			Config struct{ Labels map[string]string }
		}
	}
	verify.NoError(t, json.Unmarshal([]byte(w.buildah(t, "inspect", "--type", "image", image)), &inspected))
	for name, want := range map[string]string{"io.hass.type": "addon", "io.hass.arch": haArch, "io.hass.version": version(t)} {
		expect(t, name, inspected.OCIv1.Config.Labels[name], want)
	}
}

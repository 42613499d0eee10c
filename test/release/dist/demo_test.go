//go:build dist

package dist

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"latchkey/internal/gateway"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/transcript"
	"latchkey/test/harness/verify"
)

// tryDemo runs the program's demo in an empty folder with a bare environment, and follows what it prints.
func tryDemo(t *testing.T, program ...string) {
	t.Helper()
	home := t.TempDir()
	if got, want := run(t, home, append(program, "version")...), "latchkey "+gateway.Version()+"\n"; got != want {
		t.Errorf("version prints %q, want %q", got, want)
	}

	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	var output transcript.Buffer
	demo := exec.CommandContext(ctx, program[0], slices.Concat(program[1:], []string{"demo", "--listen", "127.0.0.1:0"})...)
	demo.Dir, demo.Env, demo.Stdout, demo.Stderr = home, []string{"HOME=" + home, "TMPDIR=" + home}, &output, &output
	verify.NoError(t, demo.Start())
	defer func() {
		_ = demo.Process.Signal(os.Interrupt)
		if err := demo.Wait(); err != nil {
			t.Errorf("the demo ended with %v:\n%s", err, &output)
		}
	}()
	printed := func(label string) (value string) {
		verify.NoError(t, haclient.Poll(ctx, func() error {
			match := regexp.MustCompile(label + `: +(\S+)\n`).FindStringSubmatch(output.String())
			if match == nil {
				return fmt.Errorf("no %q in:\n%s", label, &output)
			}
			value = match[1]
			return nil
		}))
		return value
	}
	url := printed("URL")

	var states []struct {
		EntityID string `json:"entity_id"`
	}
	verify.NoError(t, haclient.New(url, printed("Kitchen token")).JSON(ctx, http.MethodGet, "/api/states", nil, &states))
	if len(states) == 0 {
		t.Error("the kitchen token reads nothing")
	}
	for _, state := range states {
		if !strings.HasPrefix(state.EntityID, "light.") {
			t.Errorf("the kitchen token reads %s", state.EntityID)
		}
	}

	// Neither text is in its page until the scripts have run and the API has answered.
	for address, text := range map[string]string{printed("signed in"): "Kitchen lights", url + "/api/v1/docs": `data-path="/api/v1/devices"`} {
		if page := render(ctx, t, address); !strings.Contains(page, text) {
			t.Errorf("%s does not show %s:\n%s", address, text, page)
		}
	}
}

// render returns the page as a browser has it once it is at rest. The browser can reach only loopback.
func render(ctx context.Context, t *testing.T, address string) string {
	t.Helper()
	for _, name := range []string{os.Getenv("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"} {
		browser, err := exec.LookPath(name)
		if err != nil {
			continue
		}
		page, err := exec.CommandContext(ctx, browser, "--headless", "--no-sandbox", "--disable-gpu", "--user-data-dir="+t.TempDir(),
			"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server", "--disable-quic",
			"--disable-background-networking", "--disable-component-update", "--disable-sync",
			"--virtual-time-budget=10000", "--dump-dom", address).Output()
		verify.NoError(t, err)
		return string(page)
	}
	t.Fatal("there is no Chromium: run scripts/install-browser.sh")
	return ""
}

//go:build !quick

package browser

import (
	"embed"
	"encoding/json"
	"flag"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"latchkey/test/harness/checkout"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/hacore"
	"latchkey/test/harness/port"
	"latchkey/test/harness/supervisor"
)

var (
	playwright = flag.String("playwright", "", "arguments for `playwright test`, such as a spec's name")
	hold       = flag.Duration("hold", 0, "run no spec, but keep Core up this long for `npx playwright test`")
)

//go:embed home/packages home/custom_components/*/*.py home/custom_components/*/*.json
var homeFiles embed.FS

// holdFile tells a Playwright that was started by hand where the world is.
const holdFile = ".world"

func TestPanel(t *testing.T) {
	if _, err := checkout.Run(t.Context(), "install-browser.sh"); err != nil {
		t.Fatal(err)
	}
	files, err := hacore.FilesUnder(homeFiles, "home")
	if err != nil {
		t.Fatal(err)
	}
	home, err := fixture.Start(t.Context(), hacore.Options{Files: files})
	if err != nil {
		t.Fatal(err)
	}
	defer home.Close()
	world := httptest.NewServer(worldOf(t, home))
	defer world.Close()

	if *hold > 0 {
		holdOpen(t, world.URL)
		return
	}
	specs := exec.Command("node_modules/.bin/playwright", append([]string{"test"}, strings.Fields(*playwright)...)...)
	specs.Env = append(os.Environ(), "BROWSER_WORLD="+world.URL)
	run(t, specs)
}

func run(t *testing.T, cmd *exec.Cmd) {
	t.Helper()
	cmd.Stdout, cmd.Stderr = t.Output(), t.Output()
	if err := cmd.Run(); err != nil {
		t.Fatalf("%s: %v", cmd, err)
	}
}

func holdOpen(t *testing.T, url string) {
	t.Helper()
	if err := os.WriteFile(holdFile, []byte(url), 0o600); err != nil {
		t.Fatal(err)
	}
	defer os.Remove(holdFile)
	ctx, stop := signal.NotifyContext(t.Context(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	t.Log("Core is up. Run specs with: npx playwright test")
	select {
	case <-ctx.Done():
	case <-time.After(*hold):
	}
}

// worldOf answers harness/world.js. Each add-on gets a Supervisor of its own, so that an outage is one test's alone.
func worldOf(t *testing.T, home *fixture.Home) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /core", func(w http.ResponseWriter, _ *http.Request) {
		_ = json.NewEncoder(w).Encode(map[string]any{
			"url": home.URL, "tokens": map[string]string{"owner": home.Token, "resident": home.ResidentToken},
		})
	})

	mux.HandleFunc("POST /ports", func(w http.ResponseWriter, _ *http.Request) {
		number, release, err := port.Reserve()
		if err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
			return
		}
		t.Cleanup(release)
		_ = json.NewEncoder(w).Encode(number)
	})

	var supervisors sync.Map
	mux.HandleFunc("POST /supervisors", func(w http.ResponseWriter, r *http.Request) {
		s, err := supervisor.Start(r.Context(), supervisor.Options{CoreURL: home.URL, CoreToken: home.Token})
		if err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
			return
		}
		t.Cleanup(s.Close)
		supervisors.Store(s.Token, s)
		_ = json.NewEncoder(w).Encode(map[string]any{
			"id": s.Token, "env": s.Env(), "root": s.IngressURL() + "/",
			"panels": map[string]string{
				"owner":    s.PanelURL(supervisor.User{ID: home.OwnerID}),
				"resident": s.PanelURL(supervisor.User{ID: home.ResidentID}),
			},
		})
	})
	mux.HandleFunc("PUT /supervisors/{id}", func(w http.ResponseWriter, r *http.Request) {
		found, _ := supervisors.Load(r.PathValue("id"))
		s, ok := found.(*supervisor.Supervisor)
		switch {
		case !ok:
			http.NotFound(w, r)
		case r.FormValue("addon") != "":
			s.SetAddon(r.FormValue("addon"))
		case r.FormValue("core") == "down":
			s.SetMode(supervisor.BadGateway)
		case r.FormValue("core") == "hang":
			s.SetMode(supervisor.Hang)
		default:
			s.SetMode(supervisor.Normal)
		}
	})
	return mux
}

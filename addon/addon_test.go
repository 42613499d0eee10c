package addon

import (
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"latchkey/internal/config"
)

const (
	supervisorToken = "token-of-the-add-on"
	signingKey      = "a key of thirty-two characters or more"
)

type env map[string]string

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// loadIn writes files under a new root, and loads as serve does. "ROOT" in a variable stands for that root.
func loadIn(t *testing.T, files map[string]string, given env) (cfg config.Config, root string, err error) {
	t.Helper()
	root = t.TempDir()
	for name, text := range files {
		path := filepath.Join(root, name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o700))
		must(t, os.WriteFile(path, []byte(text), 0o600))
	}
	all := env{
		"HOME": "ROOT/home", "XDG_DATA_HOME": "ROOT/share", "SUPERVISOR_TOKEN": supervisorToken,
		"LATCHKEY_SUPERVISOR_URL": "http://127.0.0.1:1", "LATCHKEY_HA_DIRECT_HOST": "127.0.0.1",
	}
	maps.Copy(all, given)
	getenv := func(name string) string { return strings.ReplaceAll(all[name], "ROOT", root) }
	mounts := folders{data: root + "/data", config: root + "/config", ssl: root + "/ssl"}
	cfg, err = mounts.load(config.Flags{}, getenv, []string{"ha_url", "ha_token"})
	return cfg, root, err
}

func TestLoad(t *testing.T) {
	type outcome struct {
		DataDir, URL, SocketURL, Token, Strategy, Key string
		FindsCore                                     bool
	}
	const proxy, socket = "http://127.0.0.1:1/core", "ws://127.0.0.1:1/core/websocket"
	files := map[string]string{
		"data/options.json":   `{"auth_strategy": "ha-ingress", "trusted_networks": []}`,
		"config/secrets.yaml": "jwt_secret: " + signingKey + "\nauth_strategy: none\n",
		"other/options.json":  `{"auth_strategy": "local"}`,
	}
	tests := map[string]struct {
		files map[string]string
		env   env
		want  outcome
	}{
		"the add-on":                      {files, nil, outcome{"/data", proxy, socket, supervisorToken, "ha-ingress", signingKey, true}},
		"a Supervisor alone lets none in": {nil, nil, outcome{"/data", proxy, socket, supervisorToken, "local", "", true}},
		"the environment beats options": {
			files,
			env{"LATCHKEY_AUTH_STRATEGY": "local"},
			outcome{"/data", proxy, socket, supervisorToken, "local", signingKey, true},
		},
		"options follow the data directory": {
			files,
			env{"LATCHKEY_DATA_DIR": "ROOT/other"},
			outcome{"/other", proxy, socket, supervisorToken, "local", signingKey, true},
		},
		"past the proxy": {
			files,
			env{"LATCHKEY_HA_URL": "127.0.0.1:2", "LATCHKEY_HA_TOKEN": "own"},
			outcome{"/data", "http://127.0.0.1:2", "", "own", "ha-ingress", signingKey, false},
		},
		"no Supervisor": {
			files,
			env{"SUPERVISOR_TOKEN": "", "LATCHKEY_HA_URL": "127.0.0.1:2", "LATCHKEY_HA_TOKEN": "own"},
			outcome{"/share/latchkey", "http://127.0.0.1:2", "", "own", "local", "", false},
		},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			c, root, err := loadIn(t, test.files, test.env)
			must(t, err)
			got := outcome{strings.TrimPrefix(c.DataDir, root), c.HAURL, c.HASocketURL, c.HAToken, c.AuthStrategy, c.JWTSecret, c.HADirect != nil}
			if diff := cmp.Diff(test.want, got); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestLoadFaults(t *testing.T) {
	tests := map[string]struct {
		files map[string]string
		env   env
		want  string
	}{
		"an address with no token": {env: env{"LATCHKEY_HA_URL": "127.0.0.1:2"}, want: "only one of ha_url and ha_token"},
		"a token with no address":  {env: env{"LATCHKEY_HA_TOKEN": "own"}, want: "only one of ha_url and ha_token"},
		"no Supervisor":            {env: env{"SUPERVISOR_TOKEN": ""}, want: "ha_url is not set"},
		"a bad option":             {files: map[string]string{"data/options.json": `{"trusted_networks": ["lan"]}`}, want: `options.json, line 1) is "lan"`},
		"options cut short":        {files: map[string]string{"data/options.json": `{"log_level": `}, want: "options.json"},
		"unreadable secrets":       {files: map[string]string{"config/secrets.yaml/x": ""}, want: "secrets.yaml (always read): it cannot be read"},
		"a bare name is under ssl": {
			files: map[string]string{"data/options.json": `{"tls_cert_file": "a.pem", "tls_key_file": "b.pem"}`, "ssl/a.pem": "", "ssl/b.pem": ""},
			want:  "are not a pair",
		},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			if _, _, err := loadIn(t, test.files, test.env); err == nil || !strings.Contains(err.Error(), test.want) {
				t.Errorf("got %v, want %q", err, test.want)
			}
		})
	}
}

func TestFindingCore(t *testing.T) {
	tests := map[string]struct {
		status      int
		reply, host string
		want        string // empty for an error
	}{
		"plain":      {200, `{"result": "ok", "data": {"port": 80, "ssl": false}}`, "127.0.0.1", "http://127.0.0.1:80"},
		"TLS":        {200, `{"result": "ok", "data": {"port": 8123, "ssl": true}}`, "localhost", "https://localhost:8123"},
		"IPv6":       {200, `{"result": "ok", "data": {"port": 8123, "ssl": false}}`, "::1", "http://[::1]:8123"},
		"refused":    {403, `{"result": "ok", "data": {"port": 80, "ssl": false}}`, "127.0.0.1", ""},
		"redirected": {307, ``, "127.0.0.1", ""},
		"no port":    {200, `{"result": "ok", "data": {"ssl": false}}`, "127.0.0.1", ""},
		"no TLS":     {200, `{"result": "ok", "data": {"port": 80}}`, "127.0.0.1", ""},
		"a bad port": {200, `{"result": "ok", "data": {"port": 70000, "ssl": false}}`, "127.0.0.1", ""},
		"not JSON":   {200, `<html>`, "127.0.0.1", ""},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				if r.URL.Path != "/core/info" || r.Header.Get("Authorization") != "Bearer "+supervisorToken {
					t.Errorf("the Supervisor was asked for %s with %v", r.URL, r.Header)
				}
				w.Header().Set("Location", "/elsewhere")
				w.WriteHeader(test.status)
				_, _ = w.Write([]byte(test.reply))
			}))
			defer server.Close()
			cfg, _, err := loadIn(t, nil, env{"LATCHKEY_SUPERVISOR_URL": server.URL, "LATCHKEY_HA_DIRECT_HOST": test.host})
			must(t, err)
			if got, err := cfg.HADirect(t.Context()); got != test.want || (err != nil) != (test.want == "") {
				t.Errorf("got %q, %v; want %q", got, err, test.want)
			}
		})
	}
}

package config

import (
	"bytes"
	"errors"
	"log/slog"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/alecthomas/kong"
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

const haToken = "eyJhbGciOiJIUzI1NiJ9.eyJpc3MiOiJ0ZXN0In0.c2lnbmF0dXJl"

type env map[string]string

func (e env) get(name string) string {
	if value, ok := e[name]; ok || name != "HOME" {
		return value
	}
	return "/home/owner"
}

// parseArgs parses a command line the way that the program does.
func parseArgs(t *testing.T, flags Flags, args ...string) (Flags, string, error) {
	t.Helper()
	var cli struct {
		Serve struct{ Flags } `cmd:""`
	}
	cli.Serve.Flags = flags
	var help bytes.Buffer
	_, err := kong.Must(&cli, kong.Writers(&help, &help), kong.Exit(func(int) {})).Parse(append([]string{"serve"}, args...))
	return cli.Serve.Flags, strings.Join(strings.Fields(help.String()), " "), err
}

// load runs in a new working directory, where file, if any, is etc/s.yaml.
func load(t *testing.T, file string, environment env, args []string, required ...string) (Config, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	if file != "" {
		if err := errors.Join(os.Mkdir("etc", 0o700), os.WriteFile("etc/s.yaml", []byte(file), 0o600)); err != nil {
			t.Fatal(err)
		}
		if environment["LATCHKEY_CONFIG"] == "" {
			args = append(args, "--config", "etc/s.yaml")
		}
	}
	flags, _, err := parseArgs(t, NewFlags(), args...)
	if err != nil {
		t.Fatal(err)
	}
	return flags.Load(environment.get, required...)
}

func defaults() Config {
	dir, _ := userDataDir(env{}.get, runtime.GOOS)
	return Config{
		DataDir: filepath.Join(dir, "latchkey"), Listen: ":8124", LogLevel: slog.LevelInfo, LogFormat: "text",
		AuditRetention: 90 * 24 * time.Hour, AuditMaxSize: 100_000_000, MemoryBudget: 256 << 20,
		AuthStrategy: StrategyLocal, BearerLifetime: 24 * time.Hour, CookieLifetime: 15 * time.Minute,
		SessionLifetime: 24 * time.Hour, RememberLifetime: 30 * 24 * time.Hour,
		IngressListen: ":8099", IngressPeers: []netip.Addr{netip.MustParseAddr("172.30.32.2")},
		SupervisorURL: "http://supervisor", HADirectHost: "homeassistant",
		Registration: "off", SMTPSecurity: "starttls", OAuthServer: true,
		OIDCName: "Single sign-on", OIDCScopes: []string{"openid", "profile", "email"}, OIDCRolesClaim: "roles", OIDCGroupsClaim: "groups",
		OIDCAdminRole: "admin", OIDCOperatorRole: "operator", OIDCMemberRole: "member",
	}
}

func networks(texts ...string) (list []netip.Prefix) {
	for _, text := range texts {
		list = append(list, netip.MustParsePrefix(text))
	}
	return list
}

func diff(want, got any) string {
	return cmp.Diff(want, got, cmpopts.EquateComparable(netip.Prefix{}, netip.Addr{}))
}

func TestPrecedence(t *testing.T) {
	const file = "listen: :1\ntrusted_proxies: [10.0.0.1]\n"
	tests := map[string]struct {
		file    string
		env     env
		args    []string
		listen  string
		proxies []netip.Prefix
	}{
		"defaults":            {listen: ":8124"},
		"file":                {file: file, listen: ":1", proxies: networks("10.0.0.1/32")},
		"file by environment": {file: file, env: env{"LATCHKEY_CONFIG": "etc/s.yaml"}, listen: ":1", proxies: networks("10.0.0.1/32")},
		"blank in the file":   {file: "listen:\nha_url: ''\ntrusted_proxies: []", listen: ":8124"},
		"only comments":       {file: "# nothing yet\n", listen: ":8124"},
		"environment": {
			file: file, env: env{"LATCHKEY_LISTEN": `":2"`, "LATCHKEY_TRUSTED_PROXIES": "10.0.0.2, fd00::/8,"},
			listen: ":2", proxies: networks("10.0.0.2/32", "fd00::/8"),
		},
		"empty environment": {
			file: file, env: env{"LATCHKEY_LISTEN": "", "LATCHKEY_TRUSTED_PROXIES": " "},
			listen: ":1", proxies: networks("10.0.0.1/32"),
		},
		"flags": {
			file: file, env: env{"LATCHKEY_LISTEN": "overridden, so unread", "LATCHKEY_TRUSTED_PROXIES": "10.0.0.2"},
			args:   []string{"--listen=:9", "--listen", ":3", "--trusted-proxies=10.0.0.3", "--trusted-proxies=10.0.0.4,::1"},
			listen: ":3", proxies: networks("10.0.0.3/32", "10.0.0.4/32", "::1/128"),
		},
		"a flag empties a list": {file: file, args: []string{"--trusted-proxies", ""}, listen: ":1"},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			got, err := load(t, test.file, test.env, test.args)
			if err != nil {
				t.Fatal(err)
			}
			want := defaults()
			want.Listen, want.TrustedProxies = test.listen, test.proxies
			if d := diff(want, got); d != "" {
				t.Error(d)
			}
		})
	}
}

func TestAllFaultsAtOnce(t *testing.T) {
	_, err := load(t, "log_levle: debug\naudit_retention: 90\ncolour: blue\nlog_format: json\nLog-Format: text\n",
		env{"LATCHKEY_TRUSTED_PROXIES": "proxy.lan,10.0.0.1", "LATCHKEY_AUDIT_MAX_SIZE": "1MB"},
		[]string{"--listen=:99999", "--data-dir", ""}, "ha_url")
	want := FaultsError{
		`"log_levle" (from etc/s.yaml, line 1) is not a setting: did you mean log_level?`,
		`"colour" (from etc/s.yaml, line 3) is not a setting: remove it; "latchkey serve --help" lists the settings`,
		`log_format (from etc/s.yaml, line 5) is also set on line 4: remove one of them`,
		`data_dir (from --data-dir) is empty: give a value, or leave it out`,
		`listen (from --listen) is ":99999": use an address and a port up to 65535, such as :8124, 127.0.0.1:8124 or [::1]:8124`,
		`ha_url is not set: give --ha-url, LATCHKEY_HA_URL, or ha_url in the settings file. Home Assistant's address, as in your browser, such as http://homeassistant.local or http://homeassistant.local:8123.`,
		`trusted_proxies (from LATCHKEY_TRUSTED_PROXIES) is "proxy.lan": use IP addresses or ranges such as 192.168.1.10 or 10.0.0.0/8, with commas between them`,
		`audit_retention (from etc/s.yaml, line 2) is "90": use a number and a unit (s, m, h, d or w), such as 90d or 1h30m`,
		`audit_max_size (from LATCHKEY_AUDIT_MAX_SIZE) is "1MB": use 5MB or more`,
	}
	got, _ := errors.AsType[FaultsError](err)
	if d := diff(want, got); d != "" {
		t.Error(d)
	}
}

func TestFaultsHoldNoSecret(t *testing.T) {
	const hex = "hunter2a0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef"
	for _, file := range []string{
		"ha_token: hunter2 two", "ha_token: hunter2é", "ha_token: [hunter2]", "ha_token: *hunter2", "ha_token: !hunter2 x",
		"ha_token:hunter2", "ha_token=hunter2", "{ha_token:hunter2}", "ha_token: \"hunter2", "ha_tokn: hunter2",
		"ha_url: http://owner:hunter2@ha.local", "ha_url: http://owner:hunter2@ha local", "ha_url: http://ha.local/?api_password=hunter2",
		"ha_url: eyJhbGciOiJIUzI1NiJ9.hunter2.abc", "ha_url: " + hex, "listen: " + hex, "ha_ca_file: " + hex, hex + ": x",
	} {
		if _, err := load(t, file, nil, nil); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: got %v, want a fault without the secret", file, err)
		}
	}
}

func TestPaths(t *testing.T) {
	tests := map[string]struct {
		file string
		args []string
		want string
	}{
		"relative to the file":              {file: "data_dir: data", want: "etc/data"},
		"relative to the working directory": {args: []string{"--data-dir=data"}, want: "data"},
		"home":                              {file: "data_dir: ~/keys", want: "/home/owner/keys"},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			got, err := load(t, test.file, nil, test.args)
			if want, _ := filepath.Abs(test.want); err != nil || got.DataDir != want {
				t.Errorf("got %q, %v; want %q", got.DataDir, err, want)
			}
		})
	}
}

func TestUserDataDir(t *testing.T) {
	for _, test := range []struct {
		env        env
		goos, want string
	}{
		{nil, "linux", "/home/owner/.local/share"},
		{env{"XDG_DATA_HOME": "/xdg"}, "linux", "/xdg"},
		{env{"XDG_DATA_HOME": "relative"}, "linux", "/home/owner/.local/share"},
		{nil, "darwin", "/home/owner/Library/Application Support"},
	} {
		if got, err := userDataDir(test.env.get, test.goos); got != test.want {
			t.Errorf("%v on %s: got %q, %v; want %q", test.env, test.goos, got, err, test.want)
		}
	}
	if _, err := load(t, "", env{"HOME": ""}, nil); err == nil || !strings.Contains(err.Error(), "--data-dir") {
		t.Errorf("with no home: got %v, want advice to give --data-dir", err)
	}
}

func TestACommandTakesOnlyItsOwnFlags(t *testing.T) {
	_, help, _ := parseArgs(t, NewFlags("data_dir", "ha_token"), "--help")
	for _, want := range []string{"--config=FILE", "--data-dir=DIRECTORY", "--ha-token=TOKEN A long-lived", "(env LATCHKEY_HA_TOKEN)"} {
		if !strings.Contains(help, want) {
			t.Errorf("the help lacks %q:\n%s", want, help)
		}
	}
	for _, args := range [][]string{{"--listen=:1"}, {"--data-dir"}, {"--data-dir", "--ha-token=x"}} {
		if _, _, err := parseArgs(t, NewFlags("data_dir", "ha_token"), args...); err == nil {
			t.Errorf("%q was accepted", args)
		}
	}
}

func TestEveryKindOfSettingIsOneLine(t *testing.T) {
	type kinds struct {
		Text    string        `setting:"text" help:"Text."`
		On      bool          `setting:"on" help:"On."`
		Off     bool          `setting:"off" default:"true" help:"Off."`
		Number  int           `setting:"number" min:"1" help:"Number."`
		Span    time.Duration `setting:"span" help:"Span."`
		Words   []string      `setting:"words" default:"a,b" help:"Words."`
		Address netip.Addr    `setting:"address" help:"Address."`
	}
	settings := settingsOf(reflect.TypeFor[kinds]())
	flags, _, err := parseArgs(t, newFlags(settings, nil), "--on", "--off=no", "--text", "007", "--number=3", "--span=1w", "--address=::1")
	if err != nil {
		t.Fatal(err)
	}
	var got kinds
	l := loader{settings: settings, getenv: env{}.get}
	l.load(reflect.ValueOf(&got).Elem(), flags, nil)
	want := kinds{"007", true, false, 3, 168 * time.Hour, []string{"a", "b"}, netip.IPv6Loopback()}
	if d := diff(want, got); d != "" || l.faults != nil {
		t.Error(d, l.faults)
	}

	l.getenv = env{"LATCHKEY_ON": "maybe", "LATCHKEY_NUMBER": "1,000", "LATCHKEY_ADDRESS": "x"}.get
	if l.load(reflect.ValueOf(&got).Elem(), Flags{}, nil); len(l.faults) != 3 {
		t.Errorf("got %q, want three faults", l.faults)
	}
}

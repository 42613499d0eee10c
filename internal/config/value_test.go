package config

import (
	"crypto/tls"
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// check compares what parse makes of each text with the table. A wanted value
// that begins with "fault: " is a part of the error.
func check[T any](t *testing.T, parse func(string) (T, error), table map[string]string) {
	t.Helper()
	for text, want := range table {
		got, err := parse(text)
		if fault, ok := strings.CutPrefix(want, "fault: "); ok {
			if err == nil || !strings.Contains(err.Error(), fault) {
				t.Errorf("%q: got %v, %v; want a fault with %q", text, got, err, fault)
			}
		} else if err != nil || fmt.Sprint(got) != want {
			t.Errorf("%q: got %v, %v; want %s", text, got, err, want)
		}
	}
}

func TestHAURL(t *testing.T) {
	check(t, parseHAURL, map[string]string{
		"http://ha.local:8123":               "http://ha.local:8123",
		"http://ha.local:8123/":              "http://ha.local:8123",
		"HTTP://HA.local:8123/API/":          "http://ha.local:8123",
		"http://ha.local:8123//api":          "http://ha.local:8123",
		"ws://ha.local:8123/api/websocket":   "http://ha.local:8123",
		"wss://ha.example/api/websocket/":    "https://ha.example",
		"ha.local:8123":                      "http://ha.local:8123",
		"localhost:8123/api":                 "http://localhost:8123",
		"192.168.1.5":                        "http://192.168.1.5",
		"[::1]:8123":                         "http://[::1]:8123",
		"ha.example:443":                     "https://ha.example:443",
		"http://supervisor/core/api":         "http://supervisor/core",
		"ws://supervisor/core/websocket":     "http://supervisor/core",
		"http://api":                         "http://api",
		"https://ha.example/myapi":           "https://ha.example/myapi",
		"ha.example":                         "fault: begin it with https://",
		"203.0.113.5:8123":                   "fault: begin it with https://",
		"ftp://ha.local":                     "fault: begin it with https://",
		"http://":                            "fault: use an address",
		"http:/ha.local":                     "fault: use an address",
		"http//ha.local":                     "fault: use an address",
		"http://http://ha.local":             "fault: use an address",
		"http://192.168.1:8123":              "fault: use an address",
		"http://ha.local:81230":              "fault: use an address",
		"http://owner:pw@ha.local":           "fault: remove the user name",
		"http://ha.local/?auth_callback=1":   "fault: remove everything",
		"http://ha.local:8123/lovelace/0":    "fault: a page within",
		"http://ha.local:8123/api/states":    "fault: a page within",
		"http://ha.local/profile/security":   "fault: a page within",
		"http://ha.local/dashboard-home/map": "fault: a page within",
		haToken:                              "fault: put that in ha_token",
	})
}

func TestHAToken(t *testing.T) {
	check(t, func(text string) (string, error) {
		config, err := Flags{}.Load(env{"LATCHKEY_HA_TOKEN": text}.get)
		return config.HAToken, err
	}, map[string]string{
		haToken + "\r\n":                   haToken,
		"\uFEFF " + haToken:                haToken,
		`"` + haToken + `"`:                haToken,
		"bearer  " + haToken:               haToken,
		"Bearer":                           "fault: it is empty",
		haToken[:20] + "\n" + haToken[20:]: "fault: a line break inside",
		haToken[:20] + "…":                 "fault: that no token has",
		`"` + haToken:                      "fault: has a quote",
		"lk_a1b2c3d4.0123456789abcdef":     "fault: that is a Latchkey token",
	})
}

func TestParseDuration(t *testing.T) {
	check(t, ParseDuration, map[string]string{
		"0": "0s", "90d": "2160h0m0s", "1w2d": "216h0m0s", "1.5d": "36h0m0s", " 1D 12h ": "36h0m0s", "1h30m": "1h30m0s",
		"250ms": "250ms", "5µs": "5µs", "30 d": "720h0m0s", "15250w": (15250 * 168 * time.Hour).String(),
		"": "fault: a unit", "30": "fault: a unit", "d": "fault: a unit", "-1d": "fault: a unit", "1M": "fault: a unit",
		"1y": "fault: a unit", "1,5d": "fault: a unit", "3 months": "fault: a unit", "1d2": "fault: a unit",
		"15251w": "fault: 292 years", "15250w15250w": "fault: 292 years", "99999999999999999999s": "fault: 292 years",
	})
}

func TestSize(t *testing.T) {
	check(t, func(text string) (size Size, err error) {
		err = size.UnmarshalText([]byte(text))
		return size, err
	}, map[string]string{
		"100MB": "100000000", "1.5 GiB": "1610612736", "64m": "64000000", "512B": "512",
		"100": "fault: a unit", "-1MB": "fault: a unit", "1,5GB": "fault: a unit", "99999999TB": "fault: at most",
	})
}

func TestNetwork(t *testing.T) {
	check(t, parseNetwork, map[string]string{
		"10.0.0.1": "10.0.0.1/32", "10.1.2.3/8": "10.0.0.0/8", "::1": "::1/128", "::ffff:10.0.0.1": "10.0.0.1/32",
		"10.0.0.0/33": "fault: ranges", "10.0.0.*": "fault: ranges", "010.0.0.1": "fault: ranges", "10.0.0.1:80": "fault: ranges",
	})
}

func TestAddress(t *testing.T) {
	check(t, parseAddress, map[string]string{
		"8124": ":8124", "127.0.0.1:0": "127.0.0.1:0", "[::1]:80": "[::1]:80", "localhost:80": "localhost:80",
		"localhost": "fault: a port", "http://localhost:80": "fault: a port", ":-1": "fault: a port", "a b:80": "fault: a port",
	})
}

func TestHARootCAs(t *testing.T) {
	core := httptest.NewTLSServer(http.NotFoundHandler())
	defer core.Close()
	path := filepath.Join(t.TempDir(), "ca.pem")
	certificate := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: core.Certificate().Raw})
	if err := os.WriteFile(path, append([]byte("\uFEFF"), certificate...), 0o600); err != nil {
		t.Fatal(err)
	}
	for file, trusted := range map[string]bool{path: true, "": false} {
		config, err := Flags{}.Load(env{"LATCHKEY_HA_CA_FILE": file}.get)
		if err != nil {
			t.Fatal(err)
		}
		roots, err := config.HARootCAs()
		if err != nil {
			t.Fatal(err)
		}
		conn, err := tls.Dial("tcp", core.Listener.Addr().String(), &tls.Config{RootCAs: roots})
		if err == nil {
			conn.Close()
		}
		if (err == nil) != trusted {
			t.Errorf("ha_ca_file %q: got %v, want trusted = %t", file, err, trusted)
		}
	}
}

package config

import (
	"crypto/ed25519"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// loadAnd gives check a way to load a settings file and show a part of the result.
func loadAnd(t *testing.T, show func(Config) string) func(string) (string, error) {
	return func(file string) (string, error) {
		cfg, err := load(t, file, nil, nil)
		return show(cfg), err
	}
}

func TestStrategy(t *testing.T) {
	const none = "auth_strategy: none\n"
	show := func(c Config) string { return fmt.Sprint(c.AuthStrategy, " ", c.Listen, " ", len(c.Warnings)) }
	check(t, loadAnd(t, show), map[string]string{
		"auth_strategy:":                             "local :8124 0",
		"auth_strategy: LOCAL":                       "local :8124 0",
		"auth_strategy: HA-Ingress":                  "ha-ingress :8124 0",
		"auth_strategy: ingress":                     "local :8124 1",
		"auth_strategy: off\nforce_no_auth: true":    "local :8124 1",
		"auth_strategy: None":                        "none 127.0.0.1:8124 0",
		none + "force_no_auth: true":                 "none 127.0.0.1:8124 0",
		none + "listen: localhost:1":                 "none localhost:1 0",
		none + "listen: '[::1]:1'":                   "none [::1]:1 0",
		none + "listen: :8124\nforce_no_auth: true":  "none :8124 0",
		none + "listen: :8124\nforce_no_auth: false": "fault: or set force_no_auth",
		none + "listen: 8124":                        "fault: or set force_no_auth",
		none + "listen: 0.0.0.0:1":                   "fault: or set force_no_auth",
		none + "listen: '[::]:1'":                    "fault: or set force_no_auth",
		none + "listen: 192.168.1.2:1":               "fault: or set force_no_auth",
		none + "listen: localhost.example:1":         "fault: or set force_no_auth",
	})
}

func TestIngressPeers(t *testing.T) {
	check(t, parseExactAddress, map[string]string{
		"172.30.32.2":        "172.30.32.2",
		"172.30.32.2/32":     "172.30.32.2",
		"::ffff:172.30.32.2": "172.30.32.2",
		"fd00::2/128":        "fd00::2",
		"172.30.32.2/31":     "fault: that is a range",
		"172.30.32.0/23":     "fault: that is a range",
		"fd00::2/32":         "fault: that is a range",
		"0.0.0.0/0":          "fault: that is a range",
		"0.0.0.0":            "fault: use exact IP addresses",
		"supervisor":         "fault: use exact IP addresses",
	})
}

func TestTrustedNetworks(t *testing.T) {
	check(t, loadAnd(t, func(c Config) string { return fmt.Sprint(c.TrustedNetworks) }), map[string]string{
		"trusted_networks: 192.168.1.7/24":                  "[{192.168.1.0/24 admin}]",
		"trusted_networks: [10.0.0.1=ReadOnly, 'fd00::/8']": "[{10.0.0.1/32 readonly} {fd00::/8 admin}]",
		"trusted_networks: 10.0.0.0/8 = guest, 10.1.0.0/16": "[{10.0.0.0/8 guest} {10.1.0.0/16 admin}]",
		"trusted_networks: 10.0.0.0/8=":                     "fault: use admin, user, readonly or guest",
		"trusted_networks: 10.0.0.0/8=viewer":               "fault: use admin, user, readonly or guest",
		"trusted_networks: 10.0.0.0/8 readonly":             "fault: use addresses or ranges",
		"trusted_networks: 10.0.0.0/8,readonly":             "fault: use addresses or ranges",
		"trusted_networks:\n  - 10.0.0.0/8: readonly\n":     "fault: a single value belongs",
	})
}

func TestHosts(t *testing.T) {
	check(t, parseHost, map[string]string{
		"Keys.Example.com.":   "keys.example.com",
		"homeassistant":       "homeassistant",
		"127.0.0.1":           "127.0.0.1",
		"[::1]":               "::1",
		"keys.example:8124":   "fault: a host name alone",
		"http://keys.example": "fault: a host name alone",
		"*.example":           "fault: a host name alone",
		"keys..example":       "fault: a host name alone",
		"keys.example..":      "fault: a host name alone",

		strings.Repeat("é", 63) + ".example": strings.Repeat("é", 63) + ".example",
		strings.Repeat("a", 64) + ".example": "fault: a host name alone",
	})
	check(t, parseOrigin, map[string]string{
		"HTTP://Supervisor/":       "http://supervisor",
		"https://[::1]:80":         "https://[::1]:80",
		"supervisor":               "fault: use http://",
		"http://supervisor/core":   "fault: with no path",
		"http://a:b@supervisor":    "fault: use http://",
		"http://supervisor:100000": "fault: use http://",
	})
}

func TestSigningKey(t *testing.T) {
	key := strings.Repeat("k", 31)
	check(t, loadAnd(t, func(c Config) string { return c.JWTSecret }), map[string]string{
		"jwt_secret: " + key + "k": key + "k",
		"jwt_secret: " + key:       "fault: line 1): use 32 characters or more",
		"jwt_secret: a":            "fault: line 1): use 32 characters or more, or leave it out to have one made",
	})
}

// writePair writes NAME.crt and NAME.key.
func writePair(t *testing.T, name string) {
	t.Helper()
	public, private, _ := ed25519.GenerateKey(nil)
	cert, certErr := x509.CreateCertificate(nil, &x509.Certificate{SerialNumber: big.NewInt(1)}, &x509.Certificate{}, public, private)
	key, keyErr := x509.MarshalPKCS8PrivateKey(private)
	if err := errors.Join(certErr, keyErr,
		os.WriteFile(name+".crt", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}), 0o600),
		os.WriteFile(name+".key", pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600),
	); err != nil {
		t.Fatal(err)
	}
}

func TestKeyPair(t *testing.T) {
	dir := t.TempDir()
	writePair(t, filepath.Join(dir, "a"))
	writePair(t, filepath.Join(dir, "b"))
	loadPair := func(names string) (string, error) {
		cert, key, _ := strings.Cut(names, "+")
		c, err := Flags{}.LoadOver(Base{PEMDir: dir}, env{"LATCHKEY_TLS_CERT_FILE": cert, "LATCHKEY_TLS_KEY_FILE": key}.get)
		return c.TLSCertFile + "+" + c.TLSKeyFile, err
	}
	check(t, loadPair, map[string]string{
		"+":                             "+",
		"a.crt+" + dir + "/a.key":       dir + "/a.crt+" + dir + "/a.key",
		"a.crt+":                        "fault: needs tls_key_file",
		"+a.key":                        "fault: needs tls_cert_file",
		"a.crt+b.key":                   "fault: are not a pair",
		"a.key+a.crt":                   "fault: are not a pair",
		"a.crt+c.key":                   "fault: it must be a PEM file in " + dir,
		"a.crt+-----BEGIN KEY----- abc": "fault: LATCHKEY_TLS_KEY_FILE): give the name of a PEM file",
	})
}

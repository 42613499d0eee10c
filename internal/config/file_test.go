package config

import (
	"log/slog"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const sample = `# Latchkey
data_dir: /srv/Küche 🔑
ha_url: http://ha.local:8123
ha_token: ` + haToken + `
trusted_proxies:
  - 10.0.0.1
  - fd00::/8
log_level: warn
audit_retention: 2w
`

func TestFilesAsPeopleSaveThem(t *testing.T) {
	encode := func(e encoding.Encoding) string {
		encoded, err := e.NewEncoder().String(sample)
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(sample) }
	files := map[string]string{
		"plain":             sample,
		"byte-order mark":   "\uFEFF" + sample,
		"CRLF":              replace("\n", "\r\n"),
		"CR":                replace("\n", "\r"),
		"Ctrl-Z":            sample + "\x1a",
		"UTF-16LE":          encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":          encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16LE, no mark": encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-16BE, no mark": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32":            encode(utf32.UTF32(utf32.BigEndian, utf32.UseBOM)),
		"letter case":       replace("ha_url", "HA_URL", "data_dir", "dataDir", "log_level: warn", "Log-Level: WARNING"),
		"stray spaces":      replace(": ", "  :   ", "\n", " \t\n"),
		"all indented":      "  " + replace("\n", "\n  "),
		"tabs":              replace("  - ", "\t-\t", ": ", ":\t"),
		"no-break spaces":   replace("  - ", "\u00a0\u00a0-\u00a0", ": ", ":\u00a0", "2w", "2w\u200b"),
		"curly quotes":      replace("warn", "“warn”"),
		"document marks":    "---\n" + sample + "---\n",
		"a list on a line":  replace("\n  - 10.0.0.1\n  - ", " 10.0.0.1, "),
		"a token as block":  replace("ha_token: ", "ha_token: |\n  "),
		"JSON": `{` + "\n\t" + `"data_dir":"\/srv\/K\u00fcche \ud83d\udd11","ha_url":"http://ha.local:8123","ha_token":"` + haToken + `\n",
			"ha_ca_file":null,"listen":8124,"trusted_proxies":["10.0.0.1","fd00::/8"],"log_level":"warn","audit_retention":"2w"}`,
	}
	want := defaults()
	want.DataDir, want.HAURL, want.HAToken = "/srv/Küche 🔑", "http://ha.local:8123", haToken
	want.TrustedProxies, want.LogLevel, want.AuditRetention = networks("10.0.0.1/32", "fd00::/8"), slog.LevelWarn, 14*24*time.Hour
	for name, file := range files {
		t.Run(name, func(t *testing.T) {
			got, err := load(t, file, nil, nil, "ha_url", "ha_token")
			if err != nil {
				t.Fatal(err)
			}
			if d := diff(want, got); d != "" {
				t.Error(d)
			}
		})
	}
}

func TestFileFaultsNameTheCause(t *testing.T) {
	for file, want := range map[string]string{
		"listen: :1\ndata_dir: /K\xfcche":   "line 2 is not UTF-8",
		"listen: :1\n ha_url: ha.local":     "line 2",
		"listen: [::1]:8124":                "in quotes",
		"ha_url=http://ha.local":            `line 1 is not of the form "name: value"`,
		"- listen: :1":                      `line 1 is not of the form "name: value"`,
		"ha_token: !secret latchkey":        "!secret",
		"ha_url: [a, b]":                    "single value",
		"trusted_proxies: &a [*a]":          "single value",
		"listen: :1\n---\nlisten: :2":       "also set on line 1",
		"url: x":                            "did you mean ha_url?",
		"hass_token: x":                     "did you mean ha_token?",
		"LATCHKEY_LISTEN: x":                "did you mean listen?",
		"trusted_proxy: x":                  "did you mean trusted_proxies?",
		"data_dir: s.yaml":                  "that is a file",
		"ha_ca_file: missing.pem":           "no such file",
		"ha_ca_file: s.yaml":                "holds no certificate",
		"audit_retention: 3m":               "use 1h or more",
		"log_format: xml":                   "use text or json",
		"log_level: loud":                   "use debug, info, warn or error",
		strings.Repeat("#", maxFileBytes+1): "larger than 1 MiB",
	} {
		if _, err := load(t, file, nil, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", file, err, want)
		}
	}
}

func TestAMissingFileIsTheOnlyFault(t *testing.T) {
	_, err := load(t, "", env{"LATCHKEY_CONFIG": "nowhere.yaml"}, nil, "ha_url")
	want := "the settings file nowhere.yaml (from LATCHKEY_CONFIG): it cannot be read (no such file or directory): check the path and its permissions"
	if err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

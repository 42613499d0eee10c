package limits

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"latchkey/test/harness/verify"

	"golang.org/x/text/encoding/unicode"
)

// savedAs holds the ways in which editors save a text.
var savedAs = map[string]func(string) string{
	"UTF-8":                  func(text string) string { return text },
	"a mark and CRLF":        func(text string) string { return "\uFEFF" + strings.ReplaceAll(text, "\n", "\r\n") },
	"UTF-16 with a mark":     func(text string) string { return utf16(unicode.LittleEndian, unicode.UseBOM, text) },
	"UTF-16 with no mark":    func(text string) string { return utf16(unicode.BigEndian, unicode.IgnoreBOM, text) },
	"spaces at a line's end": func(text string) string { return strings.ReplaceAll(text, "\n", "  \n") },
}

func utf16(order unicode.Endianness, mark unicode.BOMPolicy, text string) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
	return encoded
}

func launchWithFile(t *testing.T, content string) error {
	t.Helper()
	path := filepath.Join(t.TempDir(), "latchkey.yaml")
	verify.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return errorOf(launch(t, nil, "--config", path))
}

// A launch succeeds only once Core has accepted the address and the token.
func TestSettingsFilesAsSaved(t *testing.T) {
	c := newCore(t)
	plain := fmt.Sprintf("ha_url: %s\nha_token: %s\n", c.url, c.token)
	for name, save := range savedAs {
		t.Run(name, func(t *testing.T) { verify.NoError(t, launchWithFile(t, save(plain))) })
	}
	t.Run("other letter case", func(t *testing.T) {
		verify.NoError(t, launchWithFile(t, fmt.Sprintf("HA_URL : %s\nHa-Token:   %s\nLog_Level: INFO\n", c.url, c.token)))
	})
	for file, says := range map[string]string{
		plain + "# K\xfcche\n":    "line 3 is not UTF-8",
		plain + "ha_uri: x\n":     "ha_uri",
		"ha_token: !secret abc\n": "!secret",
	} {
		t.Run(says, func(t *testing.T) { verify.NoError(t, holds(launchWithFile(t, file), says)) })
	}
}

func TestPastedAddressAndToken(t *testing.T) {
	c := newCore(t)
	for name, tc := range map[string]struct{ url, token string }{
		"a final slash":      {c.url + "/", c.token},
		"ending in api":      {c.url + "/api", c.token},
		"api, a slash, CRLF": {c.url + "/api/\r\n", c.token + "\r\n"},
		"a newline":          {c.url, c.token + "\n"},
		"Bearer and spaces":  {" " + c.url, " Bearer " + c.token + " "},
	} {
		t.Run(name, func(t *testing.T) {
			verify.NoError(t, errorOf(launch(t, []string{"LATCHKEY_HA_URL=" + tc.url, "LATCHKEY_HA_TOKEN=" + tc.token})))
		})
	}
}

func TestPastedKey(t *testing.T) {
	p := start(t, newCore(t))
	for _, pasted := range []string{p.admin + "\n", p.admin + "\r\n", " " + p.admin + " "} {
		verify.NoError(t, errorOf(p.peer(t, 1, pasted).connect()))
	}
	verify.NoError(t, errorOf(p.peer(t, 1, "").stream("/api/v1/events/stream?token="+p.admin+"%0A")))
	verify.NoError(t, errorOf(p.peer(t, 1, " "+p.admin+" ").stream("/api/states")))
}

func TestAutomationFilesAsSaved(t *testing.T) {
	const (
		route = "/api/v1/automations/import?replace=true"
		file  = "- id: dusk\n  alias: Küche %s\n  triggers:\n    - {trigger: sun, event: sunset}\n" +
			"  actions:\n    - action: light.turn_on\n      target: {entity_id: light.lamp}\n"
	)
	p := start(t, newCore(t))
	for name, save := range savedAs {
		t.Run(name, func(t *testing.T) {
			verify.NoError(t, p.client(p.admin).JSON(t.Context(), http.MethodPost, route, save(fmt.Sprintf(file, name)), new(any)))
			verify.Eventually(t, func() error {
				return p.answers(t, p.admin, "/api/v1/automations/export?format=yaml", http.StatusOK, "alias: Küche "+name+"\n")
			})
		})
	}
	for content, says := range map[string]string{
		strings.Replace(file, "ü", "\xfc", 1):          "line 2 is not UTF-8",
		strings.Replace(file, "  alias", "\talias", 1): "line 2 is indented with a tab",
		strings.ReplaceAll(file, "\n", ""):             "use --data-binary",
	} {
		t.Run(says, func(t *testing.T) {
			resp, err := p.client(p.admin).Post(t.Context(), route, content)
			verify.NoError(t, err)
			verify.NoError(t, verify.Equal("status", resp.Status, http.StatusUnprocessableEntity), holds(resp, says))
		})
	}
}

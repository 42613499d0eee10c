package automation

import (
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
)

// A file gives the same automations, or the same fault, when Windows has saved it as UTF-16 with CRLF.
func FuzzReadFileIgnoresHowItWasSaved(f *testing.F) {
	for _, seed := range []string{
		"- id: a\n  alias: Küche 😀\n  description: |\n    one\n    two\n  triggers: []\n  actions: []\n",
		`[{"id":"a","alias":"b","triggers":[],"actions":[]}]`, "automation:\n  - &a {id: 1}\n  - {<<: *a}\n",
		"```yaml\n- alias: a\n```\n", "- alias: a\n\tid: b\n", "- alias: !secret a\n",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file string) {
		if !utf8.ValidString(file) || strings.ContainsAny(file, "\x00\r") {
			return
		}
		saved, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(file, "\n", "\r\n"))
		if got, want := read(saved), read(file); err != nil || got != want {
			t.Errorf("%q: got %s, want %s (%v)", file, got, want, err)
		}
	})
}

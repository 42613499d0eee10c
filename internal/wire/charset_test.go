package wire_test

import (
	"bytes"
	"strings"
	"testing"
	"unicode/utf8"

	"latchkey/internal/wire"
)

func TestToUTF8(t *testing.T) {
	for _, tc := range []struct{ contentType, body, want string }{
		{"", "é", "é"},
		{"application/json; charset=UTF8", "é", "é"},
		{"application/json; charset", "é", "é"},
		{"application/json; charset=iso-8859-1", "\xe9\x80", "é\u0080"},
		{`json;Charset="Latin-1"`, "\xe9", "é"},
		{"text/plain; charset=cp1252", "\x80", "€"},
		{"text/plain; charset=ISO-8859-15", "\xa4", "€"},
		{"text/plain; charset=utf-8-sig", "\ufeffé", "é"},
		{"text/plain; charset=utf-16", "\xe9\x00", "é"},
		{"text/plain; charset=utf-16", "\xfe\xff\x00\xe9", "é"},
		{"text/plain; charset=ascii", "e", "e"},
		{"text/plain; charset=ascii", "\xe9", "it is not in the charset ascii"},
		{"text/plain; charset=utf-16", "\x00\xd8", "it is not in the charset utf-16"},
		{"text/plain; charset=runes", "e", `the charset "runes" is unknown`},
		{"text/plain; charset=cp1252", strings.Repeat("\x80", wire.MaxInputBytes/2), "it is too large as UTF-8"},
	} {
		got, err := wire.ToUTF8([]byte(tc.body), tc.contentType)
		if err != nil {
			got = []byte(err.Error())
		}
		if string(got) != tc.want {
			t.Errorf("%.20q as %s gave %.40q, want %q", tc.body, tc.contentType, got, tc.want)
		}
	}
}

// A body is left for DecodeInput to judge, or else becomes UTF-8.
func FuzzToUTF8(f *testing.F) {
	for _, charset := range []string{"latin1", "utf-16", "utf-32", "shift_jis", "utf-7", `"`, ""} {
		f.Add([]byte("\xff\xfe\xe9\x00"), "text/plain; charset="+charset)
	}
	f.Fuzz(func(t *testing.T, body []byte, contentType string) {
		if text, err := wire.ToUTF8(body, contentType); err == nil && !bytes.Equal(text, body) && !utf8.Valid(text) {
			t.Errorf("%q as %q gave %q", body, contentType, text)
		}
	})
}

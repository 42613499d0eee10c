package textfile

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// openPipe fails a test that reads past what was written, where a real one would wait.
type openPipe struct{ t *testing.T }

func (p openPipe) Read([]byte) (int, error) {
	p.t.Error("it read past the last line")
	return 0, io.EOF
}

func TestLinesInEveryEncoding(t *testing.T) {
	const first, second = " Küche 上\t🔑 ", "again" // One byte of 上 in UTF-16 is that of a line's end.
	for name, saved := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "UTF-8 with a mark": unicode.UTF8BOM,
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"bare UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "bare UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32BE": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		raw, err := saved.NewEncoder().String(first + "\r\n" + second + "\n")
		if err != nil {
			t.Fatal(err)
		}
		lines := NewLines(io.MultiReader(iotest.OneByteReader(strings.NewReader(raw)), openPipe{t}))
		for _, want := range []string{first, second} {
			if got, err := lines.Next(); got != want || err != nil {
				t.Errorf("%s: got %q, %v; want %q", name, got, err, want)
			}
		}
	}
}

func TestLinesThatAreNotText(t *testing.T) {
	for raw, want := range map[string]error{
		"": io.EOF, "K\xfcche\n": ErrNotText, "\xff\xfea\x00b": ErrNotText, "\x3f\x04\x30\x04\n\x00": ErrNotText, "ab\x00c": ErrNotText,
	} {
		if got, err := NewLines(strings.NewReader(raw)).Next(); !errors.Is(err, want) {
			t.Errorf("%q: got %q, %v; want %v", raw, got, err, want)
		}
	}
}

func FuzzLines(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xef\xbb\xbfa", "\xff\xfea\x00", "\xff\xfe\x00\x00", "\x00\x00\xfe"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, raw string) {
		line, _ := NewLines(strings.NewReader(raw)).Next()
		if !utf8.ValidString(line) || strings.ContainsAny(line, "\x00\r\n") || strings.HasPrefix(line, "\uFEFF") {
			t.Errorf("got %q", line)
		}
	})
}

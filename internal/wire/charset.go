package wire

import (
	"bytes"
	"errors"
	"fmt"
	"mime"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// pythonCharsets are those that Python names or reads otherwise than the
// registries do. Their names are without hyphens and underscores.
var pythonCharsets = map[string]encoding.Encoding{
	"utf8sig":  unicode.UTF8BOM,
	"latin1":   charmap.ISO8859_1,
	"iso88591": charmap.ISO8859_1,
	"utf16":    unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
	"utf16le":  unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	"utf16be":  unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	"utf32":    utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	"utf32le":  utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM),
	"utf32be":  utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
}

var withoutSeparators = strings.NewReplacer("-", "", "_", "")

// ToUTF8 decodes a body by the charset that its Content-Type declares, as Core
// does. A body that declares none, or UTF-8, is returned as it is.
func ToUTF8(body []byte, contentType string) ([]byte, error) {
	_, parameters, _ := strings.Cut(contentType, ";")
	if parameters == "" {
		return body, nil
	}
	_, declared, _ := mime.ParseMediaType("any/any;" + parameters) // What does not parse declares nothing.
	name := strings.ToLower(declared["charset"])
	if name == "" || withoutSeparators.Replace(name) == "utf8" {
		return body, nil
	}
	charset := charsetNamed(name)
	if charset == nil {
		return nil, fmt.Errorf("the charset %.40q is unknown", name)
	}
	text, err := charset.NewDecoder().Bytes(body)
	// A decoder puts this mark for what it cannot read.
	if err != nil || bytes.ContainsRune(text, utf8.RuneError) {
		return nil, fmt.Errorf("it is not in the charset %s", name)
	}
	if len(text) > MaxInputBytes {
		return nil, errors.New("it is too large as UTF-8")
	}
	return text, nil
}

func charsetNamed(name string) encoding.Encoding {
	if charset := pythonCharsets[withoutSeparators.Replace(name)]; charset != nil {
		return charset
	}
	if name == "ascii" {
		name = "us-ascii"
	}
	// The web's names come last, since they read some ISO charsets as Windows's.
	charset, _ := ianaindex.IANA.Encoding(name)
	if charset == nil {
		charset, _ = htmlindex.Get(name)
	}
	return charset
}

package py

import (
	"encoding/hex"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

const otherBytesMethods = `capitalize center count endswith expandtabs find fromhex index isalnum isalpha isascii isdigit
	islower isspace istitle isupper join ljust lower lstrip maketrans partition removeprefix removesuffix replace rfind rindex
	rjust rpartition rsplit rstrip split splitlines startswith strip swapcase title translate upper zfill`

var bytesClass = NewClass("bytes", otherBytesMethods, Methods[Bytes]{
	"decode(encoding?, errors?)": func(r *Run, data Bytes, p Params) Value {
		return r.Decode(data, r.Text(p.Or(0, "utf-8")), r.Text(p.Or(1, "strict")))
	},
	"hex(sep?, bytes_per_sep?)": func(_ *Run, data Bytes, p Params) Value {
		if len(p) > 0 {
			panic(NotImplemented("bytes.hex with a separator"))
		}
		return hex.EncodeToString([]byte(data))
	},
})

// lastRune is the highest character that an encoding has.
func lastRune(encoding string) rune {
	switch strings.ReplaceAll(strings.ToLower(encoding), "_", "-") {
	case "utf-8", "utf8":
		return unicode.MaxRune
	case "ascii", "us-ascii":
		return unicode.MaxASCII
	case "latin-1", "latin1", "iso-8859-1":
		return unicode.MaxLatin1
	}
	panic(NotImplemented("the encoding " + encoding))
}

// onBadCharacter returns if the character is to be left out.
func onBadCharacter(errors string) {
	switch errors {
	case "ignore":
	case "strict":
		panic(Errorf("UnicodeError", "the codec cannot convert a character"))
	default:
		panic(NotImplemented("the error handler " + errors))
	}
}

// Encode is text.encode(encoding, errors).
func (r *Run) Encode(text, encoding, errors string) Bytes {
	last := lastRune(encoding)
	if r.Scan(len(text)); last == unicode.MaxRune {
		return Bytes(text)
	}
	var data []byte
	for _, c := range text {
		if c > last {
			onBadCharacter(errors)
		} else {
			data = append(data, byte(c&0xff))
		}
	}
	return Bytes(data)
}

// Decode is data.decode(encoding, errors).
func (r *Run) Decode(data Bytes, encoding, errors string) string {
	text := string(data)
	r.Alloc(len(text))
	switch last := lastRune(encoding); {
	case last == unicode.MaxLatin1:
		return latin1(text)
	case isASCII(text) || last == unicode.MaxRune && utf8.ValidString(text):
		return text
	case last == unicode.MaxRune:
		onBadCharacter(errors)
		return strings.ToValidUTF8(text, "")
	}
	return string(r.Encode(latin1(text), encoding, errors))
}

func latin1(data string) string {
	var b strings.Builder
	for i := range len(data) {
		b.WriteRune(rune(data[i]))
	}
	return b.String()
}

// Unescape reads the backslashes of a string literal. It reports false for a bad one.
func Unescape(text string) (string, bool) {
	var b strings.Builder
	for {
		before, rest, found := strings.Cut(text, `\`)
		if b.WriteString(before); !found || rest == "" {
			return b.String(), !found
		}
		size := 1
		switch c, simple := rest[0], strings.IndexByte(`\'"abfnrtv`, rest[0]); {
		case c == '\n':
		case simple >= 0:
			b.WriteByte("\\'\"\a\b\f\n\r\t\v"[simple])
		case c >= '0' && c <= '7':
			size = min(3, len(rest)-len(strings.TrimLeft(rest, "01234567")))
			code, _ := strconv.ParseInt(rest[:size], 8, 32)
			b.WriteRune(rune(code))
		case c == 'x' || c == 'u' || c == 'U':
			size += 2 << strings.IndexByte("xuU", c)
			code, ok := hexRune(rest[1:], size-1)
			if !ok {
				return "", false
			}
			b.WriteRune(code)
		case c == 'N':
			panic(NotImplemented(`\N{name}`))
		default:
			size = 0
			b.WriteByte('\\')
		}
		text = rest[size:]
	}
}

// hexRune reads the character whose code is the first digits of text.
func hexRune(text string, digits int) (rune, bool) {
	if len(text) < digits || text[0] == '+' || text[0] == '-' {
		return 0, false
	}
	code, err := strconv.ParseInt(text[:digits], 16, 32)
	if err != nil || code > unicode.MaxRune {
		return 0, false
	}
	return character(int(code)), true
}

// character is chr(code).
func character(code int) rune {
	if code < 0 || code > unicode.MaxRune {
		panic(Errorf(OverflowError, "%%c arg not in range(0x110000)"))
	}
	if utf16.IsSurrogate(rune(code)) {
		panic(Unsupported("a surrogate", "it is only half a character"))
	}
	return rune(code)
}

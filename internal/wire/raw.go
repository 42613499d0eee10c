package wire

import (
	"bytes"
	"encoding/json"
	"fmt"
	"iter"
	"sync"

	jsonv2 "github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// Raw is valid JSON kept as text, so that 1.0 and very large integers survive.
type Raw = jsontext.Value

// Null returns JSON's null.
func Null() Raw { return Raw("null") }

// fromCore admits what Core can write: a Python dict may hold both 1 and "1".
var fromCore = jsonv2.JoinOptions(jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))

// Unmarshal decodes JSON that came from Core.
func Unmarshal(data []byte, into any) error { return jsonv2.Unmarshal(data, into, fromCore) }

// Marshal encodes a value made of JSON's own types, which cannot fail.
func Marshal(value any) Raw {
	var buffer bytes.Buffer
	encoder := json.NewEncoder(&buffer)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(fmt.Sprintf("wire: %T is not JSON: %v", value, err))
	}
	return bytes.TrimSuffix(buffer.Bytes(), []byte("\n"))
}

// AppendString appends text as a JSON string.
func AppendString(dst []byte, text string) []byte {
	dst, _ = jsontext.AppendQuote(dst, text) // bad UTF-8 has become U+FFFD
	return dst
}

// Text returns the content of a JSON string, or "" for any other value.
func Text(value Raw) string {
	if len(value) < 2 || value[0] != '"' {
		return ""
	}
	if bytes.IndexByte(value, '\\') < 0 {
		return string(value[1 : len(value)-1])
	}
	text, _ := jsontext.AppendUnquote(nil, value)
	return string(text)
}

// Members yields the members of an object in order, and nothing for another
// value. The values share object's bytes.
func Members(object Raw) iter.Seq2[string, Raw] {
	return func(yield func(string, Raw) bool) {
		key, isKey := "", true
		for value := range children(object, '{') {
			if isKey {
				key = Text(value)
			} else if !yield(key, value) {
				return
			}
			isKey = !isKey
		}
	}
}

// Items yields the items of an array, and nothing for another value.
func Items(array Raw) iter.Seq[Raw] { return children(array, '[') }

func children(parent Raw, kind jsontext.Kind) iter.Seq[Raw] {
	return func(yield func(Raw) bool) {
		spans(parent, kind)(func(value Raw, _ int) bool { return yield(value) })
	}
}

// spans yields each child with the offset of its end.
func spans(parent Raw, kind jsontext.Kind) iter.Seq2[Raw, int] {
	return func(yield func(Raw, int) bool) {
		if parent.Kind() != kind {
			return
		}
		decoder := takeDecoder(parent)
		defer decoder.release()
		if _, err := decoder.ReadToken(); err != nil {
			return
		}
		for next := decoder.PeekKind(); next != '}' && next != ']'; next = decoder.PeekKind() {
			value, err := decoder.ReadValue()
			if err != nil {
				return
			}
			end := int(decoder.InputOffset())
			if !yield(parent[end-len(value):end:end], end) {
				return
			}
		}
	}
}

// Each message from Core is walked at several depths, so decoders are reused.
var decoders = sync.Pool{New: func() any { return new(pooledDecoder) }}

type pooledDecoder struct {
	jsontext.Decoder
	text bytes.Buffer
}

func takeDecoder(text Raw) *pooledDecoder {
	d := decoders.Get().(*pooledDecoder)
	d.read(text)
	return d
}

func (d *pooledDecoder) read(text Raw) {
	d.text = *bytes.NewBuffer(text)
	d.Reset(&d.text, fromCore)
}

func (d *pooledDecoder) release() {
	d.read(nil) // The pool must not keep the text alive.
	decoders.Put(d)
}

// Member returns the value of one key, or nil.
func Member(object Raw, key string) Raw {
	for name, value := range Members(object) {
		if name == key {
			return value
		}
	}
	return nil
}

// MapObject rebuilds an object with each value replaced. A nil drops the key.
func MapObject(object Raw, replace func(key string, value Raw) Raw) Raw {
	out := append(make([]byte, 0, len(object)), '{')
	for key, value := range Members(object) {
		if value = replace(key, value); value != nil {
			out = appendMember(out, key, value)
		}
	}
	return append(out, '}')
}

// MapArray rebuilds an array with each item replaced. A nil drops the item.
func MapArray(array Raw, replace func(item Raw) Raw) Raw {
	out := []byte{'['}
	for item := range Items(array) {
		if item = replace(item); item != nil {
			out = append(appendComma(out), item...)
		}
	}
	return append(out, ']')
}

// Array joins items into an array.
func Array(items []Raw) Raw {
	out := []byte{'['}
	for _, item := range items {
		out = append(appendComma(out), item...)
	}
	return append(out, ']')
}

func appendMember(dst []byte, key string, value Raw) []byte {
	return append(appendKey(dst, key), value...)
}

func appendKey(dst []byte, key string) []byte {
	return append(AppendString(appendComma(dst), key), ':')
}

// appendComma separates a new member or item from the one before, if there is one.
func appendComma(dst []byte) []byte {
	if last := dst[len(dst)-1]; last == '{' || last == '[' {
		return dst
	}
	return append(dst, ',')
}

// Blank returns the empty value of the same type, for a key whose value is withheld.
func Blank(value Raw) Raw {
	switch value.Kind() {
	case '"':
		return Raw(`""`)
	case '[':
		return Raw("[]")
	case '{':
		return Raw("{}")
	default:
		return Null()
	}
}

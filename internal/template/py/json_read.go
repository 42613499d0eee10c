package py

import (
	"bytes"
	"iter"
	"math"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"
)

// ParseJSON is orjson.loads. It reports false for what is not JSON.
func (r *Run) ParseJSON(data []byte) (v Value, ok bool) {
	r.Alloc(len(data))
	if !jsontext.Value(data).IsValid(jsontext.AllowDuplicateNames(true)) {
		return nil, false
	}
	ok = r.Try(func() { v = r.FromJSON(data) }, ValueError)
	return v, ok
}

// FromJSON reads valid JSON.
func (r *Run) FromJSON(data []byte) Value {
	v, _ := r.readJSON(data)
	return v
}

func skipBlank(data []byte) []byte {
	for len(data) > 0 && (data[0] <= ' ' || data[0] == ',' || data[0] == ':') {
		data = data[1:]
	}
	return data
}

func (r *Run) readJSON(data []byte) (v Value, rest []byte) {
	r.Enter()
	defer r.Leave()
	switch data = skipBlank(data); data[0] {
	case '[':
		var list List
		for data = skipBlank(data[1:]); data[0] != ']'; data = skipBlank(data) {
			v, data = r.readJSON(data)
			list = r.Append(list, v)
		}
		return list, data[1:]
	case '{':
		d := NewDict()
		for data = skipBlank(data[1:]); data[0] != '}'; data = skipBlank(data) {
			var key Value
			key, data = r.readJSON(data)
			v, data = r.readJSON(data)
			d.Set(r, key, v)
		}
		return d, data[1:]
	}
	end := valueEnd(data)
	r.Alloc(end)
	return jsonScalar(data[:end]), data[end:]
}

func jsonScalar(data []byte) Value {
	switch data[0] {
	case '"':
		return jsonText(data)
	case 'n':
		return nil
	case 't', 'f':
		return data[0] == 't'
	}
	if !bytes.ContainsAny(data, ".eE") && len(data) <= len("18446744073709551615") {
		if n, _ := ParseInt(string(data), 10); Is[int](n) || toBig(n).IsUint64() {
			return n
		}
	}
	f, _ := strconv.ParseFloat(string(data), 64)
	if math.IsInf(f, 0) {
		panic(Errorf(ValueError, "number is infinity when parsed as double"))
	}
	return f
}

func jsonText(quoted []byte) string {
	if bytes.IndexByte(quoted, '\\') < 0 {
		return string(quoted[1 : len(quoted)-1])
	}
	text, _ := jsontext.AppendUnquote(nil, quoted)
	return string(text)
}

// valueEnd returns the length of the value with which valid JSON starts.
func valueEnd(data []byte) int {
	depth := 0
	for i := 0; i < len(data); i++ {
		switch data[i] {
		case '"':
			for i++; data[i] != '"'; i++ {
				if data[i] == '\\' {
					i++
				}
			}
			if depth == 0 {
				return i + 1
			}
		case '[', '{':
			depth++
		case ']', '}':
			if depth--; depth <= 0 {
				return i + 1 + depth
			}
		case ',', ' ', '\t', '\r', '\n':
			if depth == 0 {
				return i
			}
		}
	}
	return len(data)
}

// members yields the quoted keys and the values of a valid object, without allocating.
func members(object []byte) iter.Seq2[[]byte, []byte] {
	return func(yield func(key, value []byte) bool) {
		if object = skipBlank(object); len(object) == 0 || object[0] != '{' {
			return
		}
		for data := skipBlank(object[1:]); data[0] != '}'; data = skipBlank(data) {
			key := data[:valueEnd(data)]
			data = skipBlank(data[len(key):])
			value := data[:valueEnd(data)]
			if data = data[len(value):]; !yield(key, value) {
				return
			}
		}
	}
}

// JSONMember returns one member of a valid object, or nil.
func (r *Run) JSONMember(object []byte, name string) []byte {
	read := 0
	for key, value := range members(object) {
		read += len(key) + len(value)
		if string(key[1:len(key)-1]) == name || len(key) > len(name)+2 && bytes.IndexByte(key, '\\') >= 0 && jsonText(key) == name {
			r.Scan(read)
			return value
		}
	}
	r.Scan(read)
	return nil
}

// JSONMembers yields the members of a valid object.
func JSONMembers(object []byte) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		for key, value := range members(object) {
			if !yield(jsonText(key), value) {
				return
			}
		}
	}
}

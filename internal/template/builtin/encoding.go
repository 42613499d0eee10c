package builtin

import (
	"crypto/md5"  //nolint:gosec // Templates ask for it by name.
	"crypto/sha1" //nolint:gosec // Templates ask for it by name.
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"math"
	"math/big"
	"slices"
	"strings"

	"latchkey/internal/template/py"
)

func toBytes(r *run, v value) []byte {
	if data, ok := v.(py.Bytes); ok {
		return []byte(data)
	}
	return []byte(r.Text(v))
}

func addEncodings(l Library) {
	for name, newHash := range map[string]func() hash.Hash{"md5": md5.New, "sha1": sha1.New, "sha256": sha256.New, "sha512": sha512.New} {
		l.Def(Global|Filter, name+"(value)", func(r *run, p params) value {
			h := newHash()
			h.Write([]byte(r.Receiver(p[0], "encode")))
			return hex.EncodeToString(h.Sum(nil))
		})
	}
	l.Def(Filter, "base64_encode(value)", func(r *run, p params) value { return base64.StdEncoding.EncodeToString(toBytes(r, p[0])) })
	l.Def(Filter, "base64_decode(value, encoding?)", func(r *run, p params) value {
		data, err := base64.StdEncoding.DecodeString(string(toBytes(r, p[0])))
		if err != nil {
			panic(py.NotImplemented("base64_decode of malformed text"))
		}
		if p.Or(1, "") == nil {
			return py.Bytes(data)
		}
		return r.Decode(py.Bytes(data), r.Text(p.Or(1, "utf-8")), "strict")
	})
	l.Def(Filter, "from_hex(value)", func(r *run, p params) value {
		var data []byte
		for word := range strings.FieldsSeq(r.Text(p[0])) {
			var err error
			if data, err = hex.AppendDecode(data, []byte(word)); err != nil {
				panic(py.Errorf(py.ValueError, "non-hexadecimal number found in fromhex() arg"))
			}
		}
		return py.Bytes(data)
	})
	l.Def(Filter, "from_json(value, default?)", func(r *run, p params) value {
		if py.IsStr(p[0]) || py.Is[py.Bytes](p[0]) {
			if parsed, ok := r.ParseJSON(toBytes(r, p[0])); ok {
				return parsed
			}
		}
		return fallback(r, "from_json", p[0], p, 1)
	})
	l.Def(Filter, "to_json(value, ensure_ascii?, pretty_print?, sort_keys?)", func(r *run, p params) value {
		standard, sorts := r.Truth(p.Or(1, false)), r.Truth(p.Or(3, false))
		plain := standard && r.Oldest
		return r.ToJSON(p[0], py.JSONStyle{
			Standard: standard, Indent: "  ", Indented: r.Truth(p.Or(2, false)),
			KeepNaN: plain, SortValues: sorts && plain, SortTexts: sorts && !plain,
		})
	})
	l.Def(Global|Filter, "pack(value, format_string)", pack)
	l.Def(Global|Filter, "unpack(value, format_string, offset?)", unpack)
}

// field is a format of Python's struct for one number.
type field struct {
	code      byte
	size      int
	bigEndian bool
}

func parseField(format string) field {
	code := strings.TrimLeft(format, "<>!=@")
	i := strings.Index("bBhHiIlLqQfd", code)
	if len(code) != 1 || len(format) > 2 || i < 0 || strings.EqualFold(strings.TrimPrefix(format, "@"), "l") {
		panic(py.NotImplemented("the struct format " + format))
	}
	return field{code[0], int("112244448848"[i] - '0'), format[0] == '>' || format[0] == '!'}
}

// reorder turns big-endian bytes into the field's order, and back.
func (f field) reorder(data []byte) []byte {
	if !f.bigEndian {
		slices.Reverse(data)
	}
	return data
}

// bounds are the lowest value of an integer field, and how many it has.
func (f field) bounds(r *run) (lowest, count value) {
	if count = r.Pow(256, f.size); f.code >= 'a' {
		return r.FloorDiv(count, -2), count
	}
	return 0, count
}

func pack(r *run, p params) value {
	f := parseField(r.Text(p[1]))
	lowest, count := f.bounds(r)
	switch {
	case f.code == 'd' && py.IsNumber(p[0]):
		return py.Bytes(f.reorder(binary.BigEndian.AppendUint64(nil, math.Float64bits(r.Real(p[0])))))
	case f.code == 'f' && py.IsNumber(p[0]):
		if math.Abs(r.Real(p[0])) > math.MaxFloat32 {
			panic(py.NotImplemented("pack of so large a float"))
		}
		return py.Bytes(f.reorder(binary.BigEndian.AppendUint32(nil, math.Float32bits(float32(r.Real(p[0]))))))
	case !py.IsInt(p[0]) || r.Compare("<", p[0], lowest) || r.Compare(">=", p[0], r.Add(lowest, count)):
		return nil
	}
	n, _ := new(big.Int).SetString(r.Str(r.Mod(p[0], count)), 10)
	return py.Bytes(f.reorder(n.FillBytes(make([]byte, f.size))))
}

func unpack(r *run, p params) value {
	f, offset := parseField(r.Text(p[1])), r.Index(p.Or(2, 0))
	all, ok := p[0].(py.Bytes)
	if !ok {
		panic(py.Errorf(py.TypeError, "a bytes-like object is required, not '%s'", py.TypeName(p[0])))
	}
	if offset < 0 {
		offset += len(all)
	}
	if offset < 0 || offset > len(all)-f.size {
		return nil
	}
	data := f.reorder([]byte(all[offset : offset+f.size]))
	switch f.code {
	case 'd':
		return math.Float64frombits(binary.BigEndian.Uint64(data))
	case 'f':
		return float64(math.Float32frombits(binary.BigEndian.Uint32(data)))
	}
	lowest, count := f.bounds(r)
	return r.Add(r.Mod(r.Sub(py.FromBig(new(big.Int).SetBytes(data)), lowest), count), lowest)
}

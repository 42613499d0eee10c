package py

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"unicode"
)

// Str is str(v).
func (r *Run) Str(v Value) string {
	if text, ok := AsStr(v); ok {
		return text
	}
	if t, ok := v.(Textual); ok {
		return t.Str(r)
	}
	return r.Repr(v)
}

// Repr is repr(v).
func (r *Run) Repr(v Value) string {
	if n, ok := v.(int); ok {
		return strconv.Itoa(n)
	}
	p := printer{Run: r}
	p.print(v)
	return p.out.String()
}

// Output is what `{{ v }}` prints. The current Core shows the enumerations in a collection as their values.
func (r *Run) Output(v Value) string {
	switch v.(type) {
	case List, Tuple, *Dict, *Set:
		p := printer{Run: r, plainEnums: !r.Oldest}
		p.print(v)
		return p.out.String()
	}
	return r.Str(v)
}

type printer struct {
	*Run
	out        strings.Builder
	plainEnums bool
}

func enumRepr() *Error {
	return Unsupported("the repr of an attribute", "Home Assistant may hold it as an enumeration, which its API does not show")
}

func (p *printer) write(text string) { p.Write(&p.out, text) }

func (p *printer) print(v Value) {
	p.Enter()
	defer p.Leave()
	switch v := v.(type) {
	case List:
		p.items("[", v, "]")
	case Tuple:
		if len(v) == 1 {
			p.items("(", v, ",)")
		} else {
			p.items("(", v, ")")
		}
	case *Set:
		if v.Len(p.Run) == 0 {
			p.write("set()")
		} else {
			p.items("{", p.Items(v), "}")
		}
	case *Dict:
		p.dict(v)
	case Enum:
		if !p.plainEnums {
			panic(enumRepr())
		}
		p.write(quote(string(v), false))
	default:
		p.AllocEach(textSize(v), 4)
		p.write(p.scalar(v))
	}
}

func (p *printer) items(open string, items []Value, end string) {
	p.write(open)
	for i, item := range items {
		if i > 0 {
			p.write(", ")
		}
		p.print(item)
	}
	p.write(end)
}

func (p *printer) dict(d *Dict) {
	if d.fill(p.Run).Opaque && !p.plainEnums {
		panic(enumRepr())
	}
	p.write("{")
	for i, key := range d.keys {
		if i > 0 {
			p.write(", ")
		}
		p.print(key)
		p.write(": ")
		p.print(d.values[i])
	}
	p.write("}")
}

func (p *printer) scalar(v Value) string {
	switch v := v.(type) {
	case nil:
		return "None"
	case bool:
		if v {
			return "True"
		}
		return "False"
	case int:
		return strconv.Itoa(v)
	case *big.Int:
		return p.decimal(v)
	case float64:
		return FloatRepr(v)
	case string:
		return quote(v, false)
	case Markup:
		return "Markup(" + quote(string(v), false) + ")"
	case Bytes:
		return "b" + quote(latin1(string(v)), true)
	case Printable:
		return v.Repr(p.Run)
	}
	name := TypeName(v)
	if f, ok := v.(*Func); ok {
		name = f.Name
	}
	panic(Unsupported(name, "Python prints it with its address in memory"))
}

func (r *Run) decimal(n *big.Int) string {
	r.Step(n.BitLen() / 8)
	text := n.String()
	if len(strings.TrimPrefix(text, "-")) > maxDigits {
		panic(Errorf(ValueError, "Exceeds the limit (4300 digits) for integer string conversion; use sys.set_int_max_str_digits() to increase the limit"))
	}
	return text
}

// FloatRepr is repr(f).
func FloatRepr(f float64) string {
	switch size := math.Abs(f); {
	case math.IsNaN(f):
		return "nan"
	case math.IsInf(f, 1):
		return "inf"
	case math.IsInf(f, -1):
		return "-inf"
	case size >= 1e16 || size < 1e-4 && size != 0:
		return strconv.FormatFloat(f, 'e', -1, 64)
	case f == math.Trunc(f):
		return strconv.FormatFloat(f, 'f', -1, 64) + ".0"
	}
	return strconv.FormatFloat(f, 'f', -1, 64)
}

func quote(text string, asciiOnly bool) string {
	mark := '\''
	if strings.Contains(text, "'") && !strings.Contains(text, `"`) {
		mark = '"'
	}
	var b strings.Builder
	b.WriteRune(mark)
	for _, c := range text {
		switch named := strings.IndexRune("\n\r\t", c); {
		case c == mark || c == '\\':
			b.WriteByte('\\')
			b.WriteRune(c)
		case named >= 0:
			b.WriteString(`\` + "nrt"[named:named+1])
		case (c <= unicode.MaxASCII || !asciiOnly) && isPrintable(c):
			b.WriteRune(c)
		default:
			b.WriteString(escapeRune(c))
		}
	}
	b.WriteRune(mark)
	return b.String()
}

func isPrintable(c rune) bool {
	if unicode.IsPrint(c) {
		return true
	}
	if !unicode.In(c, unicode.Z, unicode.Cc, unicode.Cf, unicode.Co) {
		panic(Unsupported(fmt.Sprintf("the repr of %U", c), "Python may know a later Unicode"))
	}
	return false
}

func escapeRune(c rune) string {
	switch {
	case c <= 0xff:
		return fmt.Sprintf(`\x%02x`, c)
	case c <= 0xffff:
		return fmt.Sprintf(`\u%04x`, c)
	}
	return fmt.Sprintf(`\U%08x`, c)
}

// EscapeNonASCII is text.encode("ascii", "backslashreplace").
func EscapeNonASCII(text string) string {
	var b strings.Builder
	for _, c := range text {
		if c > unicode.MaxASCII {
			b.WriteString(escapeRune(c))
		} else {
			b.WriteRune(c)
		}
	}
	return b.String()
}

package py

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
)

// JSONStyle selects a writer of JSON and its options.
type JSONStyle struct {
	// Standard is Python's json.dumps, which writes only ASCII. Otherwise it is orjson.
	Standard bool
	// Indent, if Indented, is the text for one level.
	Indent   string
	Indented bool
	// SortValues sorts keys as the values that they are, and SortTexts as they are written.
	SortValues, SortTexts bool
	// KeepNaN writes NaN and Infinity in place of null.
	KeepNaN bool
	// Sets are written as lists, as Core's own encoder does.
	Sets bool
}

type jsonWriter struct {
	*Run
	JSONStyle
	out strings.Builder
}

// ToJSON writes a value.
func (r *Run) ToJSON(v Value, style JSONStyle) string {
	w := jsonWriter{Run: r, JSONStyle: style}
	w.value(v, 0)
	return w.out.String()
}

func (w *jsonWriter) write(text string) { w.Write(&w.out, text) }

func (w *jsonWriter) value(v Value, level int) {
	const orjsonDepth = 254
	w.Enter()
	defer w.Leave()
	if level > orjsonDepth {
		panic(Limit("is nested too deeply"))
	}
	if text, ok := AsStr(v); ok {
		w.text(text)
		return
	}
	d, isDict := v.(*Dict)
	switch {
	case isDict:
		pairs := w.pairs(d)
		w.container("{}", len(pairs), level, func(i int) {
			pair := pairs[i].(Tuple)
			w.text(w.key(pair[0]))
			if w.write(":"); w.Standard || w.Indented {
				w.write(" ")
			}
			w.value(pair[1], level+1)
		})
	case IsList(v) || w.Sets && Is[*Set](v) || IsTuple(v) && (w.Standard || !Is[*Record](v)):
		items := w.Items(v)
		w.container("[]", len(items), level, func(i int) { w.value(items[i], level+1) })
	default:
		w.write(w.scalar(v))
	}
}

func (w *jsonWriter) pairs(d *Dict) List {
	pairs := d.Pairs(w.Run)
	if !w.SortValues && !w.SortTexts {
		return pairs
	}
	sortKey := func(pair Value) Value {
		if w.SortTexts {
			return w.key(pair.(Tuple)[0])
		}
		return pair.(Tuple)[0]
	}
	pairs = w.Sorted(pairs, sortKey, false)
	if len(slices.CompactFunc(slices.Clone(pairs), func(a, b Value) bool { return w.Equal(sortKey(a), sortKey(b)) })) < len(pairs) {
		panic(NotImplemented("sorting keys that are written alike"))
	}
	return pairs
}

func (w *jsonWriter) container(brackets string, size, level int, item func(i int)) {
	newLine := func(level int) {
		if w.Indented && size > 0 {
			w.write("\n" + w.Repeat(w.Indent, level))
		}
	}
	w.write(brackets[:1])
	for i := range size {
		if i > 0 {
			if w.write(","); w.Standard && !w.Indented {
				w.write(" ")
			}
		}
		newLine(level + 1)
		item(i)
	}
	newLine(level)
	w.write(brackets[1:])
}

func (w *jsonWriter) key(v Value) string {
	if text, ok := AsStr(v); ok {
		return text
	}
	if f, ok := v.(float64); ok && math.IsInf(f, 0) || isTemporal(v) || Is[Clock](v) {
		panic(NotImplemented("a " + TypeName(v) + " as a key in JSON"))
	}
	return w.scalar(v)
}

func (w *jsonWriter) scalar(v Value) string {
	switch v := v.(type) {
	case nil:
		return "null"
	case bool:
		return strconv.FormatBool(v)
	case int:
		return strconv.Itoa(v)
	case *big.Int:
		if !w.Standard && !v.IsUint64() {
			panic(Errorf(TypeError, "Integer exceeds 64-bit range"))
		}
		return w.decimal(v)
	case float64:
		return w.float(v)
	}
	if w.Standard {
		panic(Errorf(TypeError, "Object of type %s is not JSON serializable", TypeName(v)))
	}
	panic(Errorf(TypeError, "Type is not JSON serializable: %s", qualifiedName(v)))
}

func (w *jsonWriter) float(f float64) string {
	text := FloatRepr(f)
	switch size := math.Abs(f); {
	case (math.IsNaN(f) || math.IsInf(f, 0)) && w.KeepNaN:
		return strings.NewReplacer("nan", "NaN", "inf", "Infinity").Replace(text)
	case math.IsNaN(f) || math.IsInf(f, 0):
		return "null"
	case w.Standard:
		return text
	case size >= 1e-5 && size < 1e-4:
		return strconv.FormatFloat(f, 'f', -1, 64)
	case w.Oldest:
		text = strings.Replace(text, "e+", "e", 1)
	}
	return strings.Replace(text, "e-0", "e-", 1)
}

func (w *jsonWriter) text(text string) {
	w.Alloc(len(text) + 2)
	w.out.WriteByte('"')
	for _, c := range text {
		switch named := strings.IndexRune("\"\\\n\r\t\b\f", c); {
		case named >= 0:
			w.write(`\` + `"\nrtbf`[named:named+1])
		case c < ' ' || w.Standard && c >= unicode.MaxASCII:
			for _, unit := range utf16.AppendRune(nil, c) {
				w.write(fmt.Sprintf(`\u%04x`, unit))
			}
		default:
			w.out.WriteRune(c)
		}
	}
	w.out.WriteByte('"')
}

package py

import (
	"slices"
	"strings"
)

// Record is a named tuple. One whose Class has no module prints as a plain tuple.
type Record struct {
	Class  string
	Fields []string
	Values Tuple
}

func (t *Record) TypeName() string { return t.Class[strings.LastIndex(t.Class, ".")+1:] }
func (t *Record) Plain() Value     { return t.Values }

func (t *Record) Attr(r *Run, name string) (Value, bool) {
	if i := slices.Index(t.Fields, name); i >= 0 {
		return t.Values[i], true
	}
	if strings.HasPrefix(name, "tm_") {
		panic(NotImplemented(name))
	}
	return r.OwnAttr(t.Values, name)
}

func (t *Record) Repr(r *Run) string {
	if !strings.Contains(t.Class, ".") {
		return r.Repr(t.Values)
	}
	parts := make([]string, len(t.Fields))
	for i, field := range t.Fields {
		parts[i] = field + "=" + r.Repr(t.Values[i])
	}
	return t.Class + "(" + strings.Join(parts, ", ") + ")"
}

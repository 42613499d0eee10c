package builtin

import (
	"html"
	"net/url"
	"regexp"
	"strings"

	"latchkey/internal/template/py"
)

var (
	tags         = regexp.MustCompile(`(?s)<.*?>`)
	safeInScript = strings.NewReplacer("<", `\u003c`, ">", `\u003e`, "&", `\u0026`, "'", `\u0027`)
)

func addWeb(l Library) {
	l.Def(Filter, "escape(s, /)", func(r *run, p params) value { return r.Escape(p[0]) }, "e")
	l.Def(Filter, "forceescape(value)", func(r *run, p params) value { return r.Escape(r.Str(p[0])) })
	l.Def(Filter, "safe(value)", func(r *run, p params) value { return py.Markup(r.Str(p[0])) })
	l.Def(Filter, "striptags(value)", func(r *run, p params) value {
		text := r.Str(p[0])
		if r.Step(len(text)); strings.Contains(text, "<!--") || strings.Contains(text, "&#") {
			panic(py.NotImplemented("striptags of comments or numbered entities"))
		}
		return html.UnescapeString(strings.Join(strings.FieldsFunc(tags.ReplaceAllString(text, ""), py.IsSpace), " "))
	})
	l.Def(Filter, "xmlattr(d, autospace?)", func(r *run, p params) value {
		var out strings.Builder
		for key, item := range toDict(r, p[0]).All(r) {
			if item == nil || py.Is[*py.Undefined](item) {
				continue
			}
			if strings.ContainsAny(r.Text(key), " \t\n\r\f\v/>=") {
				panic(py.Errorf(py.ValueError, "Invalid character in attribute name: %s", r.Repr(key)))
			}
			r.Write(&out, string(" "+r.Escape(key)+`="`+r.Escape(item)+`"`))
		}
		if r.Truth(p.Or(1, true)) {
			return out.String()
		}
		return strings.TrimPrefix(out.String(), " ")
	})
	l.Def(Filter, "tojson(value, indent?)", func(r *run, p params) value {
		style := py.JSONStyle{Standard: true, SortValues: true, KeepNaN: true, Indented: p.Or(1, nil) != nil}
		if margin, ok := py.AsStr(p.Or(1, nil)); ok {
			style.Indent = margin
		} else if style.Indented {
			style.Indent = r.Repeat(" ", r.Index(p[1]))
		}
		text := r.ToJSON(p[0], style)
		r.AllocEach(len(text), len(`\u003c`))
		return py.Markup(safeInScript.Replace(text))
	})
	l.Def(Filter, "urlencode(value)", func(r *run, p params) value {
		if isCollection(p[0]) {
			return query(r, p[0])
		}
		return strings.NewReplacer("+", "%20", "%2F", "/").Replace(quote(r, p[0]))
	})
	l.Def(Global, "urlencode(value)", func(r *run, p params) value {
		if !py.Is[*py.Dict](p[0]) && r.Len(p[0]) > 0 && !py.IsTuple(r.Item(p[0], 0)) {
			panic(py.Errorf(py.TypeError, "not a valid non-string sequence or mapping object"))
		}
		if r.Oldest {
			return py.Bytes(query(r, p[0]))
		}
		return query(r, p[0])
	})
}

func quote(r *run, v value) string {
	data, ok := v.(py.Bytes)
	if !ok {
		data = py.Bytes(r.Str(v))
	}
	r.AllocEach(len(data), len("%00"))
	return url.QueryEscape(string(data))
}

func query(r *run, pairs value) string {
	if d, ok := pairs.(*py.Dict); ok {
		pairs = d.Pairs(r)
	}
	var parts []string
	for _, item := range r.Items(pairs) {
		pair := r.Unpack(item, 2)
		parts = append(parts, quote(r, pair[0])+"="+quote(r, pair[1]))
	}
	return r.Join(parts, "&")
}

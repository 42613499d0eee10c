package builtin

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"latchkey/internal/template/py"
)

// soft is str(v), except that Markup stays Markup.
func soft(r *run, v value) value {
	if py.Is[py.Markup](v) {
		return v
	}
	return r.Str(v)
}

func addTexts(l Library) {
	l.Def(Filter, "string(s, /)", func(r *run, p params) value { return soft(r, p[0]) })
	for _, name := range []string{"upper", "lower", "capitalize"} {
		l.Def(Filter, name+"(s)", func(r *run, p params) value { return r.CallMethod(soft(r, p[0]), name) })
	}
	l.Def(Filter, "trim(value, chars?)", func(r *run, p params) value { return r.CallMethod(soft(r, p[0]), "strip", p.Or(1, nil)) })
	l.Def(Filter, "center(value, width?)", func(r *run, p params) value { return r.CallMethod(soft(r, p[0]), "center", p.Or(1, 80)) })
	l.Def(Filter, "replace(s, old, new, count?)", func(r *run, p params) value {
		count := -1
		if p.Or(3, nil) != nil {
			count = r.Index(p[3])
		}
		return r.Replace(r.Str(p[0]), r.Str(p[1]), r.Str(p[2]), count)
	})
	l.Variadic(Filter, "format", func(r *run, args py.Args) value {
		if len(args.Named) == 0 {
			return r.Mod(soft(r, args.Pos[0]), py.Tuple(args.Pos[1:]))
		}
		if len(args.Pos) > 1 {
			panic(py.Errorf("FilterArgumentError", "can't handle positional and keyword arguments at the same time"))
		}
		return r.Mod(soft(r, args.Pos[0]), r.Keywords(args))
	})
	l.Def(Filter, "title(s)", title)
	l.Def(Filter, "indent(s, width?, first?, blank?)", indent)
	l.Def(Filter, "truncate(s, length?, killwords?, end?, leeway?)", truncate)
	l.Def(Filter, "wordcount(s)", func(r *run, p params) value { return len(r.Regex(`\w+`, false).FindAll(r, r.Str(p[0]))) })
	l.Def(Filter, "filesizeformat(value, binary?)", fileSize)
	l.Def(Filter, "ord(c, /)", func(r *run, p params) value {
		if r.Len(r.Text(p[0])) != 1 {
			panic(py.Errorf(py.TypeError, "ord() expected a character"))
		}
		c, _ := utf8.DecodeRuneInString(r.Text(p[0]))
		return int(c)
	})
	l.Def(Filter, "ordinal(value)", ordinal)
	l.Def(Global|Filter, "slugify(value, separator?)", slugify)
	for _, name := range []string{"pprint", "urlize", "wordwrap"} {
		l.Add(Filter, py.Refused(name, "it is not implemented"))
	}

	compile := func(r *run, p params, ignoreCase int) *py.Regex {
		return r.Regex(p.Or(1, ""), r.Truth(p.Or(ignoreCase, false)))
	}
	for _, name := range []string{"match", "search"} {
		search := func(r *run, p params) value { return compile(r, p, 2).Search(r, r.Str(p[0]), name == "match") }
		l.Def(Test, name+"(value, find?, ignorecase?)", search)
		l.Def(Filter, "regex_"+name+"(value, find?, ignorecase?)", search)
	}
	l.Def(Filter, "regex_replace(value, find?, replace?, ignorecase?)", func(r *run, p params) value {
		return compile(r, p, 3).Sub(r, r.Text(p.Or(2, "")), r.Str(p[0]))
	})
	l.Def(Filter, "regex_findall(value, find?, ignorecase?)", func(r *run, p params) value { return compile(r, p, 2).FindAll(r, r.Str(p[0])) })
	l.Def(Filter, "regex_findall_index(value, find?, index?, ignorecase?)", func(r *run, p params) value {
		found, ok := r.OwnItem(compile(r, p, 3).FindAll(r, r.Str(p[0])), r.Index(p.Or(2, 0)))
		if !ok {
			panic(py.Errorf(py.IndexError, "list index out of range"))
		}
		return found
	})
}

func title(r *run, p params) value {
	var out strings.Builder
	parts := func(c rune) bool { return py.IsSpace(c) || strings.ContainsRune("-({[<", c) }
	for text := r.Str(p[0]); text != ""; {
		_, size := utf8.DecodeRuneInString(text)
		end := max(size, strings.IndexFunc(text, parts))
		if !strings.ContainsFunc(text, parts) {
			end = len(text)
		}
		r.Write(&out, py.Upper(text[:size])+py.Lower(text[size:end]))
		text = text[end:]
	}
	return out.String()
}

func indent(r *run, p params) value {
	margin, ok := py.AsStr(p.Or(1, nil))
	if !ok {
		margin = r.Repeat(" ", r.Index(p.Or(1, 4)))
	}
	lines := r.Lines(r.Text(p[0])+"\n", false)
	for i, line := range lines {
		if i == 0 && r.Truth(p.Or(2, false)) || i > 0 && (line != "" || r.Truth(p.Or(3, false))) {
			lines[i] = r.Concat(margin, line)
		}
	}
	if py.Is[py.Markup](p[0]) {
		return py.Markup(r.Join(lines, "\n"))
	}
	return r.Join(lines, "\n")
}

func truncate(r *run, p params) value {
	length, end, leeway := p.Or(1, 255), p.Or(3, "..."), p.Or(4, nil)
	if leeway == nil {
		leeway = 5
	}
	if r.Compare("<", length, r.Len(end)) || r.Compare("<", leeway, 0) {
		panic(py.Errorf("AssertionError", "expected length >= %d and leeway >= 0", r.Len(end)))
	}
	if r.Compare("<=", r.Len(p[0]), r.Add(length, leeway)) {
		return p[0]
	}
	kept := r.Slice(p[0], nil, r.Sub(length, r.Len(end)), nil)
	if !r.Truth(p.Or(2, false)) {
		kept = r.Item(r.CallMethod(kept, "rsplit", " ", 1), 0)
	}
	return r.Add(kept, end)
}

func fileSize(r *run, p params) value {
	size, base, prefixes, suffix := toFloat(r, p[0]), 1000, "kMGTPEZY", "B"
	if r.Truth(p.Or(1, false)) {
		base, prefixes, suffix = 1024, "KMGTPEZY", "iB"
	}
	if size == 1 {
		return "1 Byte"
	}
	if size < float64(base) {
		return r.Str(py.Truncate(size)) + " Bytes"
	}
	i := 0
	for i < len(prefixes)-1 && !r.Compare("<", size, r.Pow(base, i+2)) {
		i++
	}
	return r.Format(r.Div(float64(base)*size, r.Pow(base, i+2)), ".1f") + " " + prefixes[i:i+1] + suffix
}

func ordinal(r *run, p params) value {
	text := r.Str(p[0])
	ending := func(length int) int {
		n, ok := py.ParseInt(r.Text(r.Slice(text, -length, nil, nil)), 10)
		if !ok {
			panic(py.Errorf(py.ValueError, "invalid literal for int() with base 10: %s", r.Repr(text)))
		}
		return r.Index(n)
	}
	if last := ending(2); last >= 11 && last <= 13 || !slices.Contains([]int{1, 2, 3}, ending(1)) {
		return text + "th"
	}
	return text + []string{"st", "nd", "rd"}[ending(1)-1]
}

var notInSlug = regexp.MustCompile(`[^a-z0-9]+`)

func slugify(r *run, p params) value {
	text := r.Str(p[0])
	if text == "" {
		return ""
	}
	if r.Step(len(text)); strings.Contains(text, "&") && strings.Contains(text, ";") {
		panic(py.NotImplemented("slugify of HTML entities"))
	}
	text = strings.ReplaceAll(strings.ToLower(transliterate(strings.ReplaceAll(text, "'", "-"))), "'", "")
	text = strings.Trim(notInSlug.ReplaceAllString(r.Regex(`(?<=\d),(?=\d)`, false).Sub(r, "", text), "-"), "-")
	if text == "" {
		return "unknown"
	}
	return r.Replace(text, "-", r.Text(p.Or(1, "_")), -1)
}

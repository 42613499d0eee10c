package py

import (
	"slices"
	"strings"
	"unicode"
)

func strAttr(text, name string) (Value, bool) {
	switch name {
	case "format":
		return &Func{Name: name, Body: func(r *Run, args Args) Value { return r.braces(text, args.Pos, r.Keywords(args)) }}, true
	case "format_map":
		return Def("format_map(mapping, /)", func(r *Run, p Params) Value { return r.braces(text, nil, p[0]) }), true
	}
	return strClass.Attr(text, name)
}

// CallMethod is v.name(args), as a template would call it.
func (r *Run) CallMethod(v Value, name string, args ...Value) Value {
	return r.Call(r.Attr(v, name), Args{Pos: args})
}

type strMethod = func(r *Run, s string, p Params) Value

// strClass is made in init because its methods lead back to it.
var strClass *Class[string]

func init() {
	strClass = NewClass("str", "expandtabs isidentifier maketrans translate", Methods[string]{
		"lower()":       func(_ *Run, s string, _ Params) Value { return Lower(s) },
		"upper()":       func(_ *Run, s string, _ Params) Value { return Upper(s) },
		"casefold()":    func(_ *Run, s string, _ Params) Value { return Fold(s) },
		"title()":       func(r *Run, s string, _ Params) Value { return r.title(s, true) },
		"capitalize()":  func(r *Run, s string, _ Params) Value { return r.title(s, false) },
		"swapcase()":    swapCase,
		"islower()":     func(_ *Run, s string, _ Params) Value { return onlyCase(s, isLower) },
		"isupper()":     func(_ *Run, s string, _ Params) Value { return onlyCase(s, isUpper) },
		"istitle()":     func(_ *Run, s string, _ Params) Value { return isTitle(s) },
		"isascii()":     func(_ *Run, s string, _ Params) Value { return isASCII(s) },
		"isprintable()": func(_ *Run, s string, _ Params) Value { return s == "" || every(s, isPrintable) },
		"isalpha()":     tester(unicode.IsLetter),
		"isalnum()":     tester(isAlnum),
		"isdecimal()":   tester(unicode.IsDigit),
		"isdigit()":     tester(isDigit),
		"isnumeric()":   tester(isNumeric),
		"isspace()":     tester(IsSpace),

		"strip(chars?, /)":        stripper(strings.TrimFunc),
		"lstrip(chars?, /)":       stripper(strings.TrimLeftFunc),
		"rstrip(chars?, /)":       stripper(strings.TrimRightFunc),
		"removeprefix(prefix, /)": func(r *Run, s string, p Params) Value { return strings.TrimPrefix(s, r.Text(p[0])) },
		"removesuffix(suffix, /)": func(r *Run, s string, p Params) Value { return strings.TrimSuffix(s, r.Text(p[0])) },
		"replace(old, new, /, count?)": func(r *Run, s string, p Params) Value {
			return r.Replace(s, r.Text(p[0]), r.Text(p[1]), r.Index(p.Or(2, -1)))
		},

		"startswith(prefix, start?, end?, /)": affixTester(strings.HasPrefix),
		"endswith(suffix, start?, end?, /)":   affixTester(strings.HasSuffix),
		"find(sub, start?, end?, /)":          finder(strings.Index, false),
		"rfind(sub, start?, end?, /)":         finder(strings.LastIndex, false),
		"index(sub, start?, end?, /)":         finder(strings.Index, true),
		"rindex(sub, start?, end?, /)":        finder(strings.LastIndex, true),
		"count(sub, start?, end?, /)": func(r *Run, s string, p Params) Value {
			sub := r.Text(p[0])
			if part, _, ok := r.window(s, p); ok {
				return strings.Count(part, sub)
			}
			return 0
		},

		"split(sep?, maxsplit?)": func(r *Run, s string, p Params) Value {
			return r.Strings(r.split(s, p.Or(0, nil), r.Index(p.Or(1, -1))))
		},
		"rsplit(sep?, maxsplit?)": splitFromRight,
		"splitlines(keepends?)":   func(r *Run, s string, p Params) Value { return r.Strings(r.Lines(s, r.Truth(p.Or(0, false)))) },
		"partition(sep, /)":       partitioner(false),
		"rpartition(sep, /)":      partitioner(true),
		"join(iterable, /)": func(r *Run, s string, p Params) Value {
			var parts []string
			for _, item := range r.Items(p[0]) {
				parts = append(parts, r.Text(item))
			}
			return r.Join(parts, s)
		},

		"ljust(width, fillchar?, /)":  padder('<'),
		"rjust(width, fillchar?, /)":  padder('>'),
		"center(width, fillchar?, /)": padder('^'),
		"zfill(width, /)": func(r *Run, s string, p Params) Value {
			digits, _ := cutSign(s)
			sign := s[:len(s)-len(digits)]
			return sign + r.pad(digits, max(0, r.Index(p[0]))-len(sign), "0", '>')
		},
		"encode(encoding?, errors?)": func(r *Run, s string, p Params) Value {
			return r.Encode(s, r.Text(p.Or(0, "utf-8")), r.Text(p.Or(1, "strict")))
		},
	})
}

func swapCase(_ *Run, s string, _ Params) Value {
	if !isASCII(s) {
		panic(NotImplemented("str.swapcase beyond ASCII"))
	}
	return strings.Map(func(c rune) rune {
		if unicode.IsUpper(c) {
			return unicode.ToLower(c)
		}
		return unicode.ToUpper(c)
	}, s)
}

func tester(is func(rune) bool) strMethod {
	return func(_ *Run, s string, _ Params) Value { return every(s, is) }
}

func stripper(trim func(string, func(rune) bool) string) strMethod {
	return func(r *Run, s string, p Params) Value {
		if p.Or(0, nil) == nil {
			return trim(s, IsSpace)
		}
		chars := r.Text(p[0])
		return trim(s, func(c rune) bool {
			r.Scan(len(chars))
			return strings.ContainsRune(chars, c)
		})
	}
}

// window applies the arguments start and end. It reports false if start lies beyond end.
func (r *Run) window(s string, p Params) (part string, start int, ok bool) {
	if len(p) == 1 {
		return s, 0, true
	}
	length := runeCount(s)
	span := r.span(length, p[1], p.Or(2, nil), nil)
	if span.Start > span.Stop || p[1] != nil && sliceIndex(p[1]) > length {
		return "", 0, false
	}
	return substring(s, span.Start, span.Stop), span.Start, true
}

func affixTester(has func(s, affix string) bool) strMethod {
	return func(r *Run, s string, p Params) Value {
		part, _, ok := r.window(s, p)
		affixes := List{p[0]}
		if IsTuple(p[0]) {
			affixes = r.ItemsAnyOrder(p[0])
		}
		return slices.ContainsFunc(affixes, func(affix Value) bool {
			r.Scan(textSize(affix))
			return has(part, r.Text(affix)) && ok
		})
	}
}

func finder(index func(s, sub string) int, raises bool) strMethod {
	return func(r *Run, s string, p Params) Value {
		part, start, ok := r.window(s, p)
		if i := index(part, r.Text(p[0])); ok && i >= 0 {
			return start + runeCount(part[:i])
		}
		if raises {
			panic(Errorf(ValueError, "substring not found"))
		}
		return -1
	}
}

func (r *Run) separator(v Value) string {
	text := r.Text(v)
	if text == "" {
		panic(Errorf(ValueError, "empty separator"))
	}
	return text
}

func (r *Run) split(s string, separator Value, limit int) (parts []string) {
	if limit < 0 || limit > len(s) {
		limit = len(s)
	}
	if separator != nil {
		text := r.separator(separator)
		count := min(limit, strings.Count(s, text)) + 1
		r.AllocItems(count)
		return strings.SplitN(s, text, count)
	}
	for s = strings.TrimLeftFunc(s, IsSpace); s != ""; s = strings.TrimLeftFunc(s, IsSpace) {
		end := strings.IndexFunc(s, IsSpace)
		if r.AllocItems(1); end < 0 || len(parts) == limit {
			end = len(s)
		}
		parts, s = append(parts, s[:end]), s[end:]
	}
	return parts
}

func splitFromRight(r *Run, s string, p Params) Value {
	mirror := func(text string) string { return r.Text(r.Slice(text, nil, nil, -1)) }
	separator := p.Or(0, nil)
	if separator != nil {
		separator = mirror(r.Text(separator))
	}
	parts := r.split(mirror(s), separator, r.Index(p.Or(1, -1)))
	for i, part := range parts {
		parts[i] = mirror(part)
	}
	slices.Reverse(parts)
	return r.Strings(parts)
}

func partitioner(fromRight bool) strMethod {
	return func(r *Run, s string, p Params) Value {
		separator := r.separator(p[0])
		i, whole := strings.Index(s, separator), Tuple{s, "", ""}
		if fromRight {
			i, whole = strings.LastIndex(s, separator), Tuple{"", "", s}
		}
		if i < 0 {
			return whole
		}
		return Tuple{s[:i], separator, s[i+len(separator):]}
	}
}

func padder(align byte) strMethod {
	return func(r *Run, s string, p Params) Value {
		width, fill := r.Index(p[0]), r.Text(p.Or(1, " "))
		if runeCount(fill) != 1 {
			panic(Errorf(TypeError, "The fill character must be exactly one character long"))
		}
		// In an odd width, center puts the odd fill on the left.
		if length := runeCount(s); align == '^' && width > length && width%2 == 1 && length%2 == 0 {
			s = fill + s
		}
		return r.pad(s, width, fill, align)
	}
}

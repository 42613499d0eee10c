package py

import (
	"strconv"
	"strings"
	"time"

	"github.com/dlclark/regexp2/v2"
)

// The bounds of a regular expression.
const (
	MaxPatternBytes = 4096
	MaxMatchTime    = 400 * time.Millisecond
)

// Regex is a compiled pattern of Python's re.
type Regex struct {
	regexKey
	translation
}

type regexKey struct {
	pattern    string
	ignoreCase bool
}

type matcherKey struct {
	regexKey
	frame string
}

var (
	regexes  cache[regexKey, *Regex]
	matchers cache[matcherKey, *regexp2.Regexp]
)

// The frames in which a pattern runs. After an empty match, Python tries for a longer one at the same place.
const (
	anywhere = "(?:%)"
	atStart  = `\A(?:%)`
	notEmpty = `\G(?:%)(?!\G)`
)

// Regex is re.compile.
func (r *Run) Regex(pattern Value, ignoreCase bool) *Regex {
	text, ok := AsStr(pattern)
	if !ok {
		panic(Errorf(TypeError, "first argument must be string or compiled pattern"))
	}
	if len(text) > MaxPatternBytes {
		panic(Limit("has too long a regular expression"))
	}
	key := regexKey{text, ignoreCase}
	return regexes.get(key, func() *Regex {
		r.Step(len(text))
		return &Regex{regexKey{strings.Clone(text), ignoreCase}, translate(text, ignoreCase)}
	})
}

func (x *Regex) matcher(r *Run, frame string) *regexp2.Regexp {
	return matchers.get(matcherKey{x.regexKey, frame}, func() *regexp2.Regexp {
		r.Step(costOfCompiling)
		compiled, err := regexp2.Compile(x.flags + strings.Replace(frame, "%", x.source, 1))
		if err != nil {
			panic(NotImplemented("the regular expression " + x.pattern))
		}
		compiled.MatchTimeout = MaxMatchTime
		return compiled
	})
}

// ended accounts for a search, whose time no count of steps can tell.
func (r *Run) ended(err error) {
	const costOfSearch = 8
	if err != nil {
		panic(Limit("has a regular expression that takes too long"))
	}
	r.steps += costOfSearch
	r.check()
}

// Search is bool(x.search(text)), or if anchored, bool(x.match(text)).
func (x *Regex) Search(r *Run, text string, anchored bool) bool {
	if x.literal && anchored {
		return strings.HasPrefix(text, x.pattern)
	}
	if x.literal {
		return strings.Contains(text, x.pattern)
	}
	frame := anywhere
	if anchored {
		frame = atStart
	}
	r.Step(len(text) / 4)
	found, err := x.matcher(r, frame).MatchString(text)
	r.ended(err)
	return found
}

// each is x.finditer.
func (x *Regex) each(r *Run, text []rune, visit func(m *regexp2.Match)) {
	find := func(frame string, from int) *regexp2.Match {
		m, err := x.matcher(r, frame).FindRunesMatchStartingAt(text, from)
		r.ended(err)
		return m
	}
	for m := find(anywhere, 0); m != nil; {
		visit(m)
		end := m.RuneIndex + m.RuneLength
		if m.RuneLength > 0 {
			m = find(anywhere, end)
		} else if m = find(notEmpty, end); m == nil && end < len(text) {
			m = find(anywhere, end+1)
		}
	}
}

func (r *Run) runes(text string) []rune {
	r.AllocEach(len(text), 4)
	return []rune(text)
}

func (r *Run) group(m *regexp2.Match, number int) string {
	g := m.GroupByNumber(number)
	if g == nil || len(g.Captures) == 0 {
		return ""
	}
	r.Alloc(g.RuneLength + bytesPerItem)
	return g.String()
}

// FindAll is x.findall.
func (x *Regex) FindAll(r *Run, text string) (found List) {
	x.each(r, r.runes(text), func(m *regexp2.Match) {
		if x.groups < 2 {
			found = r.Append(found, r.group(m, x.groups))
			return
		}
		var groups List
		for i := range x.groups {
			groups = r.Append(groups, r.group(m, i+1))
		}
		found = r.Append(found, Tuple(groups))
	})
	return found
}

// Sub is x.sub, with a text as the replacement.
func (x *Regex) Sub(r *Run, replacement, text string) string {
	var out strings.Builder
	parts, runes, done := x.replacement(r, replacement), r.runes(text), 0
	x.each(r, runes, func(m *regexp2.Match) {
		r.Write(&out, string(runes[done:m.RuneIndex]))
		for _, part := range parts {
			if number, ok := part.(int); ok {
				part = r.group(m, number)
			}
			r.Step(1)
			r.Write(&out, r.Text(part))
		}
		done = m.RuneIndex + m.RuneLength
	})
	return out.String() + string(runes[done:])
}

// replacement splits a replacement into texts and the numbers of groups.
func (x *Regex) replacement(r *Run, text string) (parts List) {
	for {
		literal, rest, found := strings.Cut(text, `\`)
		if parts = r.Append(parts, literal); !found {
			return parts
		}
		if rest == "" {
			panic(badPattern("bad escape (end of pattern)"))
		}
		var part Value
		switch c, simple := rest[0], strings.IndexByte(`\abfnrtv`, rest[0]); {
		case c == 'g':
			name, after, closed := strings.Cut(rest, ">")
			part, text = x.groupNumber(strings.TrimPrefix(name, "g<"), closed), after
		case c >= '0' && c <= '9':
			digits, isOctal := escapeDigits(rest)
			if text = rest[len(digits):]; isOctal {
				part = string(octal(digits))
			} else {
				part = x.groupNumber(digits, true)
			}
		case simple >= 0:
			part, text = "\\\a\b\f\n\r\t\v"[simple:simple+1], rest[1:]
		case isASCIILetter(rune(c)):
			panic(badPattern(`bad escape \` + rest[:1]))
		default:
			part, text = `\`, rest
		}
		parts = r.Append(parts, part)
	}
}

func (t *translation) groupNumber(name string, wellFormed bool) int {
	number, known := t.names[name]
	if n, err := strconv.Atoi(name); err == nil && name[0] >= '0' {
		number, known = n, n <= t.groups
	}
	if !known || !wellFormed {
		panic(badPattern("invalid group reference " + name))
	}
	return number
}

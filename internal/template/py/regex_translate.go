package py

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// translation is a Python pattern in regexp2's syntax. Every part is spelled
// out, so that nothing means there what it does not mean in Python.
type translation struct {
	source, flags string
	groups        int
	names         map[string]int
	// literal is a pattern that matches only itself.
	literal bool
}

type translator struct {
	translation
	rest       string
	depth      int
	verbose    bool
	openGroups map[int]bool
}

// piece is a part of a pattern. Its width is -1 unless it is fixed.
type piece struct {
	source string
	width  int
	// anchor cannot be repeated.
	anchor bool
}

var (
	globalFlags = regexp.MustCompile(`^\(\?([imsxu]+)\)`)
	groupStart  = regexp.MustCompile(`^\?(?:[:=!>]|<[=!]|[ims]+(?:-[ims]+)?:|-[ims]+:)`)
	namedGroup  = regexp.MustCompile(`^\?P(?:<([A-Za-z_]\w*)>|=(\w+)\))`)
	quantifier  = regexp.MustCompile(`^(?:[*+?]|\{(\d+)\}|\{(\d*),(\d*)\})`)
)

func badPattern(message string) *Error { return Errorf("PatternError", "%s", message) }

func translate(pattern string, ignoreCase bool) translation {
	t := &translator{rest: pattern, openGroups: map[int]bool{}}
	t.names, t.literal = map[string]int{}, !ignoreCase && regexp.QuoteMeta(pattern) == pattern
	if ignoreCase {
		t.flags = "(?i)"
	}
	for m := globalFlags.FindStringSubmatch(t.rest); m != nil; m = globalFlags.FindStringSubmatch(t.rest) {
		for _, flag := range m[1] {
			if t.verbose = t.verbose || flag == 'x'; flag != 'x' && flag != 'u' {
				t.flags += "(?" + string(flag) + ")"
			}
		}
		t.rest = t.rest[len(m[0]):]
	}
	if t.source = t.alternatives().source; t.rest != "" {
		panic(badPattern("unbalanced parenthesis"))
	}
	return t.translation
}

func (t *translator) take(prefix string) (found bool) {
	t.rest, found = strings.CutPrefix(t.rest, prefix)
	return found
}

func (t *translator) next() rune {
	c, size := utf8.DecodeRuneInString(t.rest)
	if size == 0 {
		panic(badPattern("unexpected end of pattern"))
	}
	t.rest = t.rest[size:]
	return c
}

func (t *translator) skipBlanks() {
	for t.verbose {
		if t.rest = strings.TrimLeft(t.rest, " \t\n\r\v\f"); !t.take("#") {
			return
		}
		_, t.rest, _ = strings.Cut(t.rest, "\n")
	}
}

func (t *translator) alternatives() piece {
	all := t.sequence()
	for t.take("|") {
		next := t.sequence()
		if all.source += "|" + next.source; next.width != all.width {
			all.width = -1
		}
	}
	return all
}

func (t *translator) sequence() (all piece) {
	var source strings.Builder
	for t.skipBlanks(); t.rest != "" && t.rest[0] != '|' && t.rest[0] != ')'; t.skipBlanks() {
		next := t.repeated(t.atom())
		source.WriteString(next.source)
		if all.width < 0 || next.width < 0 {
			all.width = -1
		} else {
			all.width += next.width
		}
	}
	all.source = source.String()
	return all
}

func (t *translator) repeated(p piece) piece {
	const mostRepeats = 10_000
	t.skipBlanks()
	m := quantifier.FindStringSubmatch(t.rest)
	if m == nil {
		return p
	}
	if p.anchor {
		panic(badPattern("nothing to repeat"))
	}
	t.rest = t.rest[len(m[0]):]
	least, _ := strconv.Atoi(m[1] + m[2])
	most, _ := strconv.Atoi(cmp.Or(m[1]+m[3], m[2]))
	if max(least, most) > mostRepeats || p.width*least > mostRepeats {
		panic(Limit("has a regular expression with too many repeats"))
	}
	if least > most {
		panic(badPattern("min repeat greater than max repeat"))
	}
	if p.source += strings.Replace(m[0], "{,", "{0,", 1); m[1] == "" || p.width < 0 {
		p.width = -1
	} else {
		p.width *= least
	}
	if t.take("?") {
		p.source += "?"
	} else if t.take("+") {
		p.source = "(?>" + p.source + ")"
	}
	return p
}

func (t *translator) atom() piece {
	if quantifier.MatchString(t.rest) {
		panic(badPattern("nothing to repeat"))
	}
	switch c := t.next(); c {
	case '(':
		return t.group()
	case '[':
		return piece{source: t.class(), width: 1}
	case '\\':
		return t.escape()
	case '.':
		return piece{source: ".", width: 1}
	case '^', '$':
		return piece{source: string(c), anchor: true}
	default:
		return piece{source: literalRune(c), width: 1}
	}
}

func (t *translator) group() piece {
	const deepest = 50
	if t.depth++; t.depth > deepest {
		panic(Limit("has a regular expression that is nested too deeply"))
	}
	defer func() { t.depth-- }()
	start, number := groupStart.FindString(t.rest), 0
	t.rest = t.rest[len(start):]
	if start == "" {
		if m := namedGroup.FindStringSubmatch(t.rest); m != nil {
			if t.rest = t.rest[len(m[0]):]; m[2] != "" {
				return t.reference(m[2])
			}
			if t.names[m[1]] != 0 {
				panic(badPattern("redefinition of group name"))
			}
			t.names[m[1]] = t.groups + 1
		} else if strings.HasPrefix(t.rest, "?") {
			panic(NotImplemented("(" + substring(t.rest, 0, 2) + " in a regular expression"))
		}
		t.groups++
		number = t.groups
	}
	t.openGroups[number] = true
	inner := t.alternatives()
	if delete(t.openGroups, number); !t.take(")") {
		panic(badPattern("missing ), unterminated subpattern"))
	}
	if strings.HasPrefix(start, "?<") && inner.width < 0 {
		panic(badPattern("look-behind requires fixed-width pattern"))
	}
	if strings.ContainsAny(start, "=!") {
		inner.width = 0
	}
	return piece{source: "(" + start + inner.source + ")", width: inner.width}
}

func (t *translator) reference(name string) piece {
	number := t.groupNumber(name, true)
	if number == 0 || t.openGroups[number] {
		panic(badPattern("cannot refer to an open group"))
	}
	return piece{source: fmt.Sprintf(`\k<%d>`, number), width: -1}
}

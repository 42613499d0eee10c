package py

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

const (
	wordChars = `\p{L}\p{N}_`
	word      = "[" + wordChars + "]"
)

// categories are the insides of the classes for \d, \s and \w. Python's differ from regexp2's.
var categories = map[rune]string{'d': `\p{Nd}`, 's': `\t-\r\u001c-\u0020\u0085\p{Z}`, 'w': wordChars}

var anchors = map[rune]string{
	'A': `\A`, 'Z': `\z`,
	'b': "(?:(?<=" + word + ")(?!" + word + ")|(?<!" + word + ")(?=" + word + "))",
	'B': "(?:(?<=" + word + ")(?=" + word + ")|(?<!" + word + ")(?!" + word + "))",
}

func isASCIILetter(c rune) bool { return c < unicode.MaxASCII && unicode.IsLetter(c) }

func literalRune(c rune) string {
	if c > unicode.MaxASCII || isAlnum(c) {
		return string(c)
	}
	return fmt.Sprintf(`\u%04x`, c)
}

// category returns the class for the letter of an escape, if it has one.
func category(c rune) (inside string, negated bool) {
	if !isASCIILetter(c) {
		return "", false
	}
	return categories[unicode.ToLower(c)], unicode.IsUpper(c)
}

// escapeDigits reads the digits after a backslash, which are a character in octal or a group's number.
func escapeDigits(text string) (digits string, isOctal bool) {
	octals := min(3, len(text)-len(strings.TrimLeft(text, "01234567")))
	if text[0] == '0' || octals == 3 {
		return text[:octals], true
	}
	return text[:min(2, len(text)-len(strings.TrimLeft(text, "0123456789")))], false
}

func octal(digits string) rune {
	code, err := strconv.ParseUint(digits, 8, 8)
	if err != nil {
		panic(badPattern("octal escape value outside of range 0-0o377"))
	}
	return rune(code)
}

func (t *translator) escape() piece {
	if t.rest != "" && t.rest[0] >= '1' && t.rest[0] <= '9' {
		if digits, isOctal := escapeDigits(t.rest); !isOctal {
			t.rest = t.rest[len(digits):]
			return t.reference(digits)
		}
	}
	c := t.next()
	if source, ok := anchors[c]; ok {
		return piece{source: source, anchor: true}
	}
	switch inside, negated := category(c); {
	case inside == "":
		return piece{source: literalRune(t.escapedRune(c)), width: 1}
	case negated:
		return piece{source: "[^" + inside + "]", width: 1}
	default:
		return piece{source: "[" + inside + "]", width: 1}
	}
}

// escapedRune reads the rest of an escape that starts with c and stands for one character.
func (t *translator) escapedRune(c rune) rune {
	if i := strings.IndexRune("abfnrtv", c); i >= 0 {
		return rune("\a\b\f\n\r\t\v"[i])
	}
	if i := strings.IndexRune("xuU", c); i >= 0 {
		code, ok := hexRune(t.rest, 2<<i)
		if !ok {
			panic(badPattern("incomplete escape"))
		}
		t.rest = t.rest[2<<i:]
		return code
	}
	if c >= '0' && c <= '9' {
		more := t.rest[:min(2, len(t.rest)-len(strings.TrimLeft(t.rest, "01234567")))]
		t.rest = t.rest[len(more):]
		return octal(string(c) + more)
	}
	if c == 'N' || c == 'z' {
		panic(NotImplemented(`\` + string(c) + " in a regular expression"))
	}
	if isASCIILetter(c) {
		panic(badPattern(`bad escape \` + string(c)))
	}
	return c
}

// class reads what follows "[". A negated category cannot be spelled inside a class, so it becomes an alternative.
func (t *translator) class() string {
	negated := t.take("^")
	var inside strings.Builder
	var choices []string
	for first := true; first || !t.take("]"); first = false {
		low, set, outside := t.member()
		switch {
		case strings.HasPrefix(t.rest, "-") && !strings.HasPrefix(t.rest, "-]"):
			t.next()
			high, otherSet, _ := t.member()
			if set+otherSet != "" || high < low {
				panic(badPattern("bad character range"))
			}
			inside.WriteString(literalRune(low) + "-" + literalRune(high))
		case outside:
			choices = append(choices, "[^"+set+"]")
		case set != "":
			inside.WriteString(set)
		default:
			inside.WriteString(literalRune(low))
		}
	}
	if negated && choices == nil {
		return "[^" + inside.String() + "]"
	}
	if inside.Len() > 0 {
		choices = append(choices, "["+inside.String()+"]")
	}
	if negated {
		return "(?:(?!" + strings.Join(choices, "|") + ")(?s:.))"
	}
	return "(?:" + strings.Join(choices, "|") + ")"
}

// member reads a character or a category.
func (t *translator) member() (c rune, set string, negated bool) {
	if c = t.next(); c != '\\' {
		return c, "", false
	}
	c = t.next()
	if set, negated = category(c); set != "" {
		return 0, set, negated
	}
	return t.escapedRune(c), "", false
}

package syntax

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"latchkey/internal/template/py"
)

type kind int

const (
	endOfTemplate kind = iota
	data
	name
	literal
	// symbol is an operator, a bracket, or the start or end of a tag.
	symbol
)

type token struct {
	kind  kind
	text  string
	value py.Value
	line  int
}

type lexer struct {
	rest   string
	line   int
	tokens []token
}

const (
	blanks = `[\s\v\x1c-\x1f\x85\p{Z}]*`
	digits = `(?:\d+_)*\d+`
)

var (
	tagStart   = regexp.MustCompile(`\{[{%#][-+]?`)
	rawStart   = regexp.MustCompile(`^` + blanks + `raw` + blanks + `(?:-%\}` + blanks + `|%\})`)
	rawEnd     = regexp.MustCompile(`\{%([-+]?)` + blanks + `endraw` + blanks + `(?:\+%\}|-%\}` + blanks + `|%\})`)
	commentEnd = regexp.MustCompile(`-#\}` + blanks + `|#\}`)
	float      = regexp.MustCompile(`^` + digits + `(?:(?:\.` + digits + `)?[eE][+-]?` + digits + `|\.` + digits + `)`)
	integer    = regexp.MustCompile(`^(?i:0b(?:_?[01])+|0o(?:_?[0-7])+|0x(?:_?[\da-f])+|[1-9](?:_?\d)*|0(?:_?0)*)`)
	newlines   = strings.NewReplacer("\r\n", "\n", "\r", "\n")
)

func syntaxError(format string, args ...any) *py.Error {
	return &py.Error{Kind: py.Malformed, Class: "TemplateSyntaxError", Message: fmt.Sprintf(format, args...)}
}

func lex(source string) []token {
	l := &lexer{rest: newlines.Replace(source), line: 1}
	for {
		at := tagStart.FindStringIndex(l.rest)
		if at == nil {
			l.data(len(l.rest), false)
			return append(l.tokens, token{line: l.line})
		}
		start := l.rest[at[0]:at[1]]
		l.data(at[0], strings.HasSuffix(start, "-"))
		l.advance(len(start))
		switch {
		case start[1] == '#':
			l.advance(l.find(commentEnd, "comment tag")[1])
		case start[1] == '{':
			l.tag("{{", "}}")
		case rawStart.MatchString(l.rest):
			l.advance(len(rawStart.FindString(l.rest)))
			end := l.find(rawEnd, "raw directive")
			l.data(end[0], l.rest[end[2]:end[3]] == "-")
			l.advance(end[1] - end[0])
		default:
			l.tag("{%", "%}")
		}
	}
}

// find locates the end of a comment or of raw text. Jinja does not miss it when nothing at all follows.
func (l *lexer) find(end *regexp.Regexp, of string) []int {
	at := end.FindStringSubmatchIndex(l.rest)
	if at == nil && l.rest != "" {
		panic(syntaxError("Missing end of %s", of))
	}
	return append(at, 0, 0, 0, 0)
}

func (l *lexer) advance(size int) string {
	text := l.rest[:size]
	l.rest, l.line = l.rest[size:], l.line+strings.Count(text, "\n")
	return text
}

func (l *lexer) emit(k kind, text string, value py.Value) {
	l.tokens = append(l.tokens, token{k, text, value, l.line})
}

func (l *lexer) data(size int, trimmed bool) {
	text := l.advance(size)
	if trimmed {
		text = strings.TrimRightFunc(text, py.IsSpace)
	}
	if text != "" {
		l.emit(data, text, nil)
	}
}

func (l *lexer) skipBlanks() { l.advance(len(l.rest) - len(strings.TrimLeftFunc(l.rest, py.IsSpace))) }

// tag reads to its end, which counts only outside brackets.
func (l *lexer) tag(start, end string) {
	l.emit(symbol, start, nil)
	var closers []byte
	for l.skipBlanks(); l.rest != ""; l.skipBlanks() {
		if len(closers) == 0 && l.tagEnd(end) {
			return
		}
		c, _ := utf8.DecodeRuneInString(l.rest)
		switch {
		case c >= '0' && c <= '9':
			l.number()
		case py.IsWord(c):
			l.name()
		case c == '\'' || c == '"':
			l.string()
		default:
			closers = l.operator(closers)
		}
	}
}

func (l *lexer) tagEnd(end string) bool {
	sign := ""
	if l.rest[0] == '-' || l.rest[0] == '+' && end == "%}" {
		sign = l.rest[:1]
	}
	if !strings.HasPrefix(l.rest[len(sign):], end) {
		return false
	}
	l.emit(symbol, end, nil)
	if l.advance(len(sign) + len(end)); sign == "-" {
		l.skipBlanks()
	}
	return true
}

func (l *lexer) number() {
	// After a dot, digits are an index: a.0.1 is a[0][1].
	last := l.tokens[len(l.tokens)-1]
	var value py.Value
	text := float.FindString(l.rest)
	if text != "" && (last.kind != symbol || last.text != ".") {
		value, _ = py.ParseFloat(text)
	} else {
		text = integer.FindString(l.rest)
		if value, _ = py.ParseInt(text, 0); value == nil {
			panic(py.Limit("has too large a number"))
		}
	}
	l.emit(literal, l.advance(len(text)), value)
}

func (l *lexer) name() {
	rest := strings.TrimLeftFunc(l.rest, func(c rune) bool { return py.IsWord(c) || unicode.IsMark(c) })
	text := l.advance(len(l.rest) - len(rest))
	if strings.ContainsFunc(text, func(c rune) bool { return unicode.Is(unicode.No, c) }) {
		panic(syntaxError("Invalid character in identifier"))
	}
	l.emit(name, text, nil)
}

func (l *lexer) string() {
	end := 1
	for ; end < len(l.rest) && l.rest[end] != l.rest[0]; end++ {
		if l.rest[end] == '\\' {
			end++
		}
	}
	if end >= len(l.rest) {
		panic(syntaxError("unexpected char %q", l.rest[0]))
	}
	value, ok := l.rest[1:end], true
	if strings.Contains(value, `\`) {
		value, ok = py.Unescape(py.EscapeNonASCII(value))
	}
	if !ok {
		panic(syntaxError("truncated escape in a string"))
	}
	l.emit(literal, l.advance(end+1), value)
}

func (l *lexer) operator(closers []byte) []byte {
	switch two := l.rest[:min(2, len(l.rest))]; two {
	case "//", "**", "==", "!=", ">=", "<=":
		l.emit(symbol, l.advance(2), nil)
		return closers
	}
	c := l.rest[0]
	switch opens := strings.IndexByte("([{", c); {
	case opens >= 0:
		closers = append(closers, ")]}"[opens])
	case strings.IndexByte(")]}", c) >= 0:
		if len(closers) == 0 {
			panic(syntaxError("unexpected '%c'", c))
		}
		if want := closers[len(closers)-1]; want != c {
			panic(syntaxError("unexpected '%c', expected '%c'", c, want))
		}
		closers = closers[:len(closers)-1]
	case strings.IndexByte("+-/*%~><=.:|,;", c) < 0:
		char, _ := utf8.DecodeRuneInString(l.rest)
		panic(syntaxError("unexpected char %q", char))
	}
	l.emit(symbol, l.advance(1), nil)
	return closers
}

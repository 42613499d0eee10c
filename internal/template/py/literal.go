package py

import (
	"regexp"
	"strings"
)

// Literal is ast.literal_eval, for text that is trimmed. It reports false for what is no
// literal. What JSON cannot hold (bytes, complex numbers and "...") comes back as a NoJSON.
func (r *Run) Literal(text string) (v Value, ok bool) {
	if text == "" || !strings.ContainsAny(text[:1], `0123456789+-.[({'"#\TFNsbBrRuU`) || strings.Contains(text, "\x00") {
		return nil, false
	}
	p := &literalParser{Run: r, rest: strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)}
	ok = r.Try(func() {
		p.skipEmptyLines()
		p.need(!strings.HasPrefix(p.rest, " ") && !strings.HasPrefix(p.rest, "\t"))
		v = p.tuple("")
		p.skipEmptyLines()
		p.need(p.rest == "")
	}, "SyntaxError", TypeError)
	return v, ok
}

// NoJSON is a literal of a kind that Core cannot send, named by its class.
type NoJSON string

func (n NoJSON) TypeName() string                { return string(n) }
func (n NoJSON) Attr(*Run, string) (Value, bool) { return nil, false }

type literalParser struct {
	*Run
	rest string
	open int
}

const pyDigits = `\d(?:_?\d)*`

var (
	numberLiteral = regexp.MustCompile(`^(?i:0x(?:_?[\da-f])+|0o(?:_?[0-7])+|0b(?:_?[01])+|` +
		`(?:` + pyDigits + `(?:\.(?:` + pyDigits + `)?)?|\.` + pyDigits + `)(?:e[+-]?` + pyDigits + `)?j?)`)
	stringStart = regexp.MustCompile(`^(?i:(r?b|br|[ru]|)('''|"""|'|"))`)
	emptyLines  = regexp.MustCompile(`^(?:[ \t\f]*(?:#.*)?(?:\n|$))*`)
)

func (p *literalParser) need(ok bool) {
	if !ok {
		panic(Errorf("SyntaxError", "invalid syntax"))
	}
}

func (p *literalParser) skipEmptyLines() { p.rest = p.rest[len(emptyLines.FindString(p.rest)):] }

// skip passes blanks and comments, and inside brackets the ends of lines too.
func (p *literalParser) skip() {
	for {
		p.Step(1)
		switch p.rest = strings.TrimLeft(p.rest, " \t\f"); {
		case strings.HasPrefix(p.rest, "#"):
			p.rest = strings.TrimLeftFunc(p.rest, func(c rune) bool { return c != '\n' })
		case strings.HasPrefix(p.rest, "\\\n"):
			p.rest = p.rest[2:]
		case strings.HasPrefix(p.rest, "\n") && p.open > 0:
			p.rest = p.rest[1:]
		default:
			return
		}
	}
}

func (p *literalParser) take(token string) (found bool) {
	p.skip()
	p.rest, found = strings.CutPrefix(p.rest, token)
	return found
}

// atEnd reports whether the closing bracket is next, or without one, the end of the line.
func (p *literalParser) atEnd(bracket string) bool {
	if p.skip(); bracket == "" {
		return p.rest == "" || p.rest[0] == '\n'
	}
	return strings.HasPrefix(p.rest, bracket)
}

// each reads items between commas, and reports whether there was a comma.
func (p *literalParser) each(bracket string, item func()) (comma bool) {
	for !p.atEnd(bracket) {
		if item(); !p.take(",") {
			break
		}
		comma = true
	}
	return comma
}

func (p *literalParser) tuple(bracket string) Value {
	var items List
	comma := p.each(bracket, func() { items = p.Append(items, p.value()) })
	p.need(bracket != "" || len(items) > 0)
	if len(items) == 1 && !comma {
		return items[0]
	}
	return Tuple(items)
}

func (p *literalParser) within(bracket string, read func() Value) Value {
	const pythonsLimit = 200
	p.open++
	p.need(p.open <= pythonsLimit)
	v := read()
	p.need(p.take(bracket))
	p.open--
	return v
}

func (p *literalParser) value() Value {
	negative := p.take("-")
	signed := negative || p.take("+")
	p.skip()
	start := p.rest
	v := p.atom()
	if signed {
		p.need(v == NoJSON("complex") || IsNumber(v) && !Is[bool](v))
		p.need(!strings.ContainsAny(strings.TrimLeft(start, "( ")[:1], "+-"))
	}
	if IsNumber(v) && !Is[bool](v) && (p.take("+") || p.take("-")) {
		v = p.atom()
		p.need(v == NoJSON("complex"))
	}
	if negative && IsNumber(v) {
		return p.Neg(v)
	}
	return v
}

func (p *literalParser) atom() Value {
	switch {
	case p.take("("):
		return p.within(")", func() Value { return p.tuple(")") })
	case p.take("["):
		return p.within("]", func() Value {
			var items List
			p.each("]", func() { items = p.Append(items, p.value()) })
			return items
		})
	case p.take("{"):
		return p.within("}", p.braced)
	case p.take("True"):
		return true
	case p.take("False"):
		return false
	case p.take("None"):
		return nil
	case p.take("..."):
		return NoJSON("ellipsis")
	case p.take("set"):
		p.need(p.take("("))
		return p.within(")", func() Value { return &Set{} })
	case stringStart.MatchString(p.rest):
		return p.strings()
	}
	return p.number()
}

func (p *literalParser) braced() Value {
	d, s := NewDict(), &Set{origin: "a set in the result"}
	p.each("}", func() {
		if key := p.value(); p.take(":") {
			d.Set(p.Run, key, p.value())
		} else {
			s.Add(p.Run, key)
		}
	})
	if s.Len(p.Run) == 0 {
		return d
	}
	p.need(d.Len(p.Run) == 0)
	return s
}

func (p *literalParser) number() Value {
	text := numberLiteral.FindString(p.rest)
	p.need(text != "")
	p.Step(len(text))
	p.rest, text = p.rest[len(text):], strings.ToLower(text)
	if strings.HasSuffix(text, "j") {
		return NoJSON("complex")
	}
	if !strings.HasPrefix(text, "0x") && strings.ContainsAny(text, ".e") {
		f, _ := ParseFloat(text)
		return f
	}
	n, ok := ParseInt(text, 0)
	p.need(ok)
	return n
}

// strings reads neighbouring string literals as one.
func (p *literalParser) strings() Value {
	var all strings.Builder
	isBytes, isText := false, false
	for m := stringStart.FindStringSubmatch(p.rest); m != nil; m = stringStart.FindStringSubmatch(p.rest) {
		prefix, mark, body, end := strings.ToLower(m[1]), m[2], p.rest[len(m[0]):], 0
		for ; end < len(body) && !strings.HasPrefix(body[end:], mark); end++ {
			if p.need(body[end] != '\n' || len(mark) > 1); body[end] == '\\' {
				end++
			}
		}
		p.need(end < len(body))
		text, ok := body[:end], true
		if strings.Contains(prefix, "b") {
			isBytes, ok = true, isASCII(text)
		} else if isText = true; prefix != "r" {
			text, ok = Unescape(text)
		}
		p.need(ok && isBytes != isText)
		p.Write(&all, text)
		p.rest = body[end+len(mark):]
		p.skip()
	}
	if isBytes {
		return NoJSON("bytes")
	}
	return all.String()
}

package syntax

import (
	"slices"

	"latchkey/internal/template/py"
)

// The bounds of a template's text.
const (
	MaxSourceBytes = 256 << 10
	MaxNesting     = 100
)

type parser struct {
	tokens  []token
	nesting int
	result  Template
	place
	// reads counts the uses of each name, and allReads those of all.
	reads    map[string]int
	allReads int
	// known are the names that the top level has read or set.
	known map[string]bool
}

// place is what a statement stands in.
type place struct{ inner, conditional, loop bool }

// Parse parses a template.
func Parse(source string) (*Template, *py.Error) {
	if len(source) > MaxSourceBytes {
		return nil, py.Limit("is too long")
	}
	p := &parser{reads: map[string]int{}, known: map[string]bool{}}
	if err := py.Catch(func() {
		p.tokens = lex(source)
		p.result.Body, _ = p.statements()
	}); err != nil {
		return nil, err
	}
	template := p.result
	return &template, nil
}

func (p *parser) peek() token { return p.tokens[0] }

func (p *parser) next() token {
	t := p.tokens[0]
	if t.kind != endOfTemplate {
		p.tokens = p.tokens[1:]
	}
	return t
}

// is reports whether the token is one of the symbols or keywords.
func (t token) is(texts ...string) bool {
	return (t.kind == symbol || t.kind == name) && slices.Contains(texts, t.text)
}

func (p *parser) at(texts ...string) bool { return p.peek().is(texts...) }

// second is the token after the next.
func (p *parser) second() token { return p.tokens[min(1, len(p.tokens)-1)] }

func (p *parser) take(text string) bool {
	found := p.at(text)
	if found {
		p.next()
	}
	return found
}

func describe(t token) string {
	switch {
	case t.kind == endOfTemplate:
		return "end of template"
	case t.is("}}"):
		return "end of print statement"
	case t.is("%}"):
		return "end of statement block"
	case t.kind == literal && py.IsStr(t.value):
		return "string"
	case t.kind == literal && py.IsInt(t.value):
		return "integer"
	}
	return t.text
}

func (p *parser) missing(what string) *py.Error {
	if p.peek().kind == endOfTemplate {
		return syntaxError("unexpected end of template, expected '%s'.", what)
	}
	return syntaxError("expected token '%s', got '%s'", what, describe(p.peek()))
}

func (p *parser) expect(text string) {
	if !p.take(text) {
		panic(p.missing(describe(token{kind: symbol, text: text})))
	}
}

func (p *parser) name() string {
	if p.peek().kind != name {
		panic(p.missing("name"))
	}
	return p.next().text
}

// nest accounts for a level of recursion, until the function that it returns is called.
func (p *parser) nest() func() {
	if p.nesting++; p.nesting > MaxNesting {
		panic(py.Limit("is nested too deeply"))
	}
	return func() { p.nesting-- }
}

// enter moves to another place, until the function that it returns is called.
func (p *parser) enter(to place) func() {
	from := p.place
	p.place = to
	return func() { p.place = from }
}

func (p *parser) read(name string) *Name {
	p.reads[name]++
	if p.allReads++; !p.inner {
		p.known[name] = true
	}
	return &Name{name}
}

// bind notes an assignment, after its value has been parsed.
func (p *parser) bind(target Expr) {
	switch t := target.(type) {
	case *Tuple:
		for _, item := range t.Items {
			p.bind(item)
		}
	case *Name:
		if p.inner || p.known[t.Name] {
			return
		}
		if p.known[t.Name] = true; !p.conditional {
			p.result.Unbound = append(p.result.Unbound, t.Name)
		}
	}
}

// commaSeparated reads items up to a closing bracket, and takes that.
func (p *parser) commaSeparated(closer string, item func()) {
	for first := true; !p.take(closer); first = false {
		if !first {
			if p.expect(","); p.take(closer) {
				return
			}
		}
		item()
	}
}

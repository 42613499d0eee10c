package syntax

import (
	"slices"

	"latchkey/internal/template/py"
)

func (p *parser) postfix(e Expr) Expr {
	for {
		switch {
		case p.take("."):
			if t := p.next(); t.kind == name {
				e = &Attr{e, t.text}
			} else if py.IsInt(t.value) {
				e = &Item{e, &Const{t.value}}
			} else {
				panic(syntaxError("expected name or number"))
			}
		case p.take("["):
			e = p.subscript(e)
		case p.at("("):
			e = &Call{e, p.arguments()}
		default:
			return e
		}
	}
}

func (p *parser) subscript(of Expr) Expr {
	var keys []Expr
	for !p.take("]") {
		if len(keys) > 0 {
			p.expect(",")
		}
		var start Expr
		if !p.at(":") {
			start = p.expression()
		}
		if len(keys) == 0 && p.take(":") {
			return p.slice(of, start)
		}
		if start == nil {
			panic(syntaxError("unexpected ':'"))
		}
		keys = append(keys, start)
	}
	if len(keys) == 1 {
		return &Item{of, keys[0]}
	}
	return &Item{of, &Tuple{keys}}
}

func (p *parser) slice(of, start Expr) Expr {
	s := &Slice{Of: of, Start: start}
	if !p.at(":", "]") {
		s.Stop = p.expression()
	}
	if p.take(":") && !p.at("]") {
		s.Step = p.expression()
	}
	p.expect("]")
	return s
}

func (p *parser) arguments() (args Args) {
	const mostKeywords = 1000
	need := func(ok bool) {
		if !ok {
			panic(syntaxError("invalid syntax for function call expression"))
		}
	}
	p.expect("(")
	p.commaSeparated(")", func() {
		switch need(args.StarStar == nil); {
		case p.take("*"):
			need(args.Star == nil)
			args.Star = p.expression()
		case p.take("**"):
			args.StarStar = p.expression()
		case p.peek().kind == name && p.second().is("="):
			keyword := p.name()
			p.next()
			need(len(args.Names) < mostKeywords && !slices.Contains(args.Names, keyword))
			args.Names, args.Named = append(args.Names, keyword), append(args.Named, p.expression())
		default:
			need(args.Star == nil && len(args.Named) == 0)
			args.Pos = append(args.Pos, p.expression())
		}
	})
	return args
}

// apply reads the name of a filter or a test.
func (p *parser) apply(to Expr, isTest bool) *Apply {
	dotted := []byte(p.name())
	for p.take(".") {
		dotted = append(append(dotted, '.'), p.name()...)
	}
	a := &Apply{To: to, Name: string(dotted), IsTest: isTest}
	if !p.conditional {
		p.result.Applied = append(p.result.Applied, a)
	}
	return a
}

func (p *parser) filter(to Expr) Expr {
	a := p.apply(to, false)
	if p.at("(") {
		a.Args = p.arguments()
	}
	return a
}

// filters reads the rest of a block's chain.
func (p *parser) filters(e Expr) Expr {
	for p.take("|") {
		e = p.filter(e)
	}
	return e
}

// test takes one argument without brackets.
func (p *parser) test(to Expr) Expr {
	negated := p.take("not")
	a := p.apply(to, true)
	switch next := p.peek(); {
	case next.is("("):
		a.Args = p.arguments()
	case next.is("is"):
		panic(syntaxError("You cannot chain multiple tests with is"))
	case next.kind == literal || next.is("[", "{") || next.kind == name && !next.is("else", "or", "and"):
		a.Args.Pos = []Expr{p.postfix(p.primary())}
	}
	if negated {
		return &Unary{"not", a}
	}
	return a
}

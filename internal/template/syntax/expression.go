package syntax

import "latchkey/internal/template/py"

// tuple reads items between commas. One item without a comma is itself.
func (p *parser) tuple(item func() Expr, bracketed bool) Expr {
	var items []Expr
	for !p.at("}}", "%}", ")") {
		items = append(items, item())
		if p.take(",") {
			continue
		}
		if len(items) == 1 {
			return items[0]
		}
		break
	}
	if len(items) == 0 && !bracketed {
		panic(syntaxError("Expected an expression, got '%s'", describe(p.peek())))
	}
	return &Tuple{items}
}

func (p *parser) expression() Expr {
	defer p.nest()()
	applied := len(p.result.Applied)
	e := p.or()
	for p.at("if") {
		c := &Cond{Line: p.next().line, Then: e, If: p.or()}
		if p.take("else") {
			c.Else = p.expression()
		}
		e, p.result.Applied = c, p.result.Applied[:applied]
	}
	return e
}

// chain reads operands between operators that bind to the left.
func (p *parser) chain(operand func() Expr, ops ...string) Expr {
	e := operand()
	for p.at(ops...) {
		e = &Binary{Op: p.next().text, Left: e, Right: operand()}
	}
	return e
}

func (p *parser) or() Expr      { return p.chain(p.and, "or") }
func (p *parser) and() Expr     { return p.chain(p.not, "and") }
func (p *parser) sum() Expr     { return p.chain(p.concat, "+", "-") }
func (p *parser) product() Expr { return p.chain(p.power, "*", "/", "//", "%") }

func (p *parser) not() Expr {
	if !p.take("not") {
		return p.comparison()
	}
	defer p.nest()()
	return &Unary{"not", p.not()}
}

func (p *parser) comparison() Expr {
	c := &Compare{Operands: []Expr{p.sum()}}
	for p.at("==", "!=", "<", "<=", ">", ">=", "in") || p.at("not") && p.second().is("in") {
		op := p.next().text
		if op == "not" {
			op += " " + p.next().text
		}
		c.Ops, c.Operands = append(c.Ops, op), append(c.Operands, p.sum())
	}
	if len(c.Ops) == 0 {
		return c.Operands[0]
	}
	return c
}

func (p *parser) concat() Expr {
	parts := []Expr{p.product()}
	for p.take("~") {
		parts = append(parts, p.product())
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return &Concat{parts}
}

// power binds to the left, and less tightly than a sign. But Jinja writes a constant base into
// Python without brackets, so with an exponent that is not constant, the sign comes last.
func (p *parser) power() Expr {
	start := p.allReads
	e := p.filtered()
	for p.at("**") {
		p.next()
		constantBase := p.allReads == start
		exponent := p.filtered()
		if sign, ok := e.(*Unary); ok && sign.Op == "-" && constantBase && p.allReads > start {
			e = &Unary{"-", &Binary{"**", sign.Of, exponent}}
		} else {
			e = &Binary{"**", e, exponent}
		}
	}
	return e
}

func (p *parser) filtered() Expr {
	e := p.unary()
	for {
		switch {
		case p.take("|"):
			e = p.filter(e)
		case p.take("is"):
			e = p.test(e)
		case p.at("("):
			e = &Call{e, p.arguments()}
		default:
			return e
		}
	}
}

func (p *parser) unary() Expr {
	if !p.at("-", "+") {
		return p.postfix(p.primary())
	}
	defer p.nest()()
	return &Unary{p.next().text, p.unary()}
}

var constants = map[string]py.Value{"true": true, "True": true, "false": false, "False": false, "none": nil, "None": nil}

func (p *parser) primary() Expr {
	switch t := p.next(); {
	case t.kind == name:
		if value, ok := constants[t.text]; ok {
			return &Const{value}
		}
		return p.read(t.text)
	case t.kind == literal && py.IsStr(t.value):
		text := []byte(t.value.(string))
		for py.IsStr(p.peek().value) {
			text = append(text, p.next().value.(string)...)
		}
		return &Const{string(text)}
	case t.kind == literal:
		return &Const{t.value}
	case t.is("("):
		e := p.tuple(p.expression, true)
		p.expect(")")
		return e
	case t.is("["):
		list := new(List)
		p.commaSeparated("]", func() { list.Items = append(list.Items, p.expression()) })
		return list
	case t.is("{"):
		d := new(Dict)
		p.commaSeparated("}", func() {
			d.Keys = append(d.Keys, p.expression())
			p.expect(":")
			d.Values = append(d.Values, p.expression())
		})
		return d
	default:
		panic(syntaxError("unexpected '%s'", describe(t)))
	}
}

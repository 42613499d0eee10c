package syntax

import (
	"slices"
	"strings"
)

// statements reads up to one of the tags that end a block, and takes that tag's name.
func (p *parser) statements(ends ...string) (body []Stmt, end string) {
	defer p.nest()()
	for {
		switch t := p.next(); {
		case t.kind == endOfTemplate && len(ends) > 0:
			panic(syntaxError("Unexpected end of template. Jinja was looking for the following tags: '%s'.", strings.Join(ends, "' or '")))
		case t.kind == endOfTemplate:
			return body, ""
		case t.kind == data:
			body = append(body, &Text{t.text})
		case t.is("{{"):
			body = append(body, &Output{p.tuple(p.expression, false)})
			p.expect("}}")
		case p.at(ends...):
			return body, p.next().text
		default:
			body = append(body, p.statement())
			p.expect("%}")
		}
	}
}

// block reads the end of a tag and the statements after it.
func (p *parser) block(ends ...string) (body []Stmt, end string) {
	p.take(":")
	p.expect("%}")
	return p.statements(ends...)
}

// scope reads a block that has variables of its own.
func (p *parser) scope(end string, inLoop bool) []Stmt {
	defer p.enter(place{inner: true, loop: inLoop})()
	body, _ := p.block(end)
	return body
}

func (p *parser) statement() Stmt {
	if p.peek().kind != name {
		panic(syntaxError("tag name expected"))
	}
	switch tag := p.name(); tag {
	case "if":
		return p.ifStatement()
	case "for":
		return p.forStatement()
	case "set":
		return p.setStatement()
	case "with":
		return p.withStatement()
	case "do":
		return &Do{p.tuple(p.expression, false)}
	case "print":
		return p.printStatement()
	case "filter":
		filter := p.filters(p.filter(nil))
		return &Capture{Filter: filter, Body: p.scope("endfilter", p.loop)}
	case "macro":
		m := &Macro{Name: p.name()}
		p.parameters(m)
		p.macroBody(m, "endmacro")
		p.bind(&Name{m.Name})
		return m
	case "call":
		return p.callStatement()
	case "break", "continue":
		if !p.loop {
			panic(syntaxError("'%s' outside loop", tag))
		}
		if tag == "break" {
			return &Break{}
		}
		return &Continue{}
	case "import", "from", "include", "extends":
		for !p.at("%}") && p.next().kind != endOfTemplate { //nolint:revive // The condition skips the tag.
		}
		return &Unsupported{strings.Replace(tag, "from", "import", 1), "Home Assistant does not serve its custom_templates"}
	case "block", "autoescape":
		p.expression()
		p.scope("end"+tag, false)
		return &Unsupported{tag, "it is not implemented"}
	default:
		panic(syntaxError("Encountered unknown tag '%s'.", tag))
	}
}

func (p *parser) ifStatement() Stmt {
	defer p.enter(place{inner: p.inner, loop: p.loop, conditional: true})()
	s := new(If)
	for {
		s.Conditions = append(s.Conditions, p.tuple(p.or, false))
		body, end := p.block("elif", "else", "endif")
		if s.Bodies = append(s.Bodies, body); end == "else" {
			s.Else, _ = p.block("endif")
		}
		if end != "elif" {
			return s
		}
	}
}

func (p *parser) forStatement() Stmt {
	s := &For{Target: p.target(false)}
	if n, ok := s.Target.(*Name); ok && n.Name == "loop" {
		panic(syntaxError("Can't assign to special loop variable in for-loop target"))
	}
	p.expect("in")
	s.In = p.tuple(p.or, false)
	outer := p.loop
	defer p.enter(place{inner: true, loop: true})()
	if p.take("if") {
		s.If = p.expression()
	}
	s.Recursive = p.take("recursive")
	var end string
	if s.Body, end = p.block("endfor", "else"); end == "else" {
		s.Else = p.scope("endfor", outer && !s.Recursive)
	}
	return s
}

// target reads what is assigned to. Only set can assign to a namespace.
func (p *parser) target(inSet bool) Expr {
	defer p.nest()()
	return p.tuple(func() Expr {
		if p.take("(") {
			inner := p.target(false)
			p.expect(")")
			return inner
		}
		n := p.name()
		if _, isConstant := constants[n]; isConstant || n == "loop" && p.loop {
			panic(syntaxError("can't assign to '%s'", n))
		}
		if inSet && p.take(".") {
			return &Attr{p.read(n), p.name()}
		}
		return &Name{n}
	}, false)
}

func (p *parser) setStatement() Stmt {
	target := p.target(true)
	defer p.bind(target)
	if p.take("=") {
		return &Set{target, p.tuple(p.expression, false)}
	}
	filter := p.filters(nil)
	return &Capture{Target: target, Filter: filter, Body: p.scope("endset", p.loop)}
}

func (p *parser) withStatement() Stmt {
	s := new(With)
	for !p.at("%}") {
		if len(s.Targets) > 0 {
			p.expect(",")
		}
		s.Targets = append(s.Targets, p.target(false))
		p.expect("=")
		s.Values = append(s.Values, p.expression())
	}
	s.Body = p.scope("endwith", p.loop)
	return s
}

func (p *parser) printStatement() Stmt {
	s := new(With)
	for !p.at("%}") {
		if len(s.Body) > 0 {
			p.expect(",")
		}
		s.Body = append(s.Body, &Output{p.expression()})
	}
	return s
}

func (p *parser) callStatement() Stmt {
	caller := new(Macro)
	if p.at("(") {
		p.parameters(caller)
	}
	call, ok := p.expression().(*Call)
	if !ok {
		panic(syntaxError("expected call"))
	}
	p.macroBody(caller, "endcall")
	return &CallBlock{call, caller}
}

func (p *parser) parameters(m *Macro) {
	const mostParameters = 255
	defer p.enter(place{inner: true})()
	p.expect("(")
	for !p.take(")") {
		if len(m.Params) > 0 {
			p.expect(",")
		}
		param := p.name()
		if _, isConstant := constants[param]; isConstant || slices.Contains(m.Params, param) || len(m.Params) == mostParameters {
			panic(syntaxError("can't have the parameter '%s'", param))
		}
		var fallback Expr
		if p.take("=") {
			fallback = p.expression()
		} else if len(m.Defaults) > 0 && m.Defaults[len(m.Defaults)-1] != nil {
			panic(syntaxError("non-default argument follows default argument"))
		}
		m.Params, m.Defaults = append(m.Params, param), append(m.Defaults, fallback)
	}
}

func (p *parser) macroBody(m *Macro, end string) {
	watch := func(name string) func() bool {
		before := p.reads[name]
		return func() bool { return p.reads[name] > before && !slices.Contains(m.Params, name) }
	}
	caller, varargs, kwargs := watch("caller"), watch("varargs"), watch("kwargs")
	m.Body = p.scope(end, false)
	m.UsesCaller, m.UsesVarargs, m.UsesKwargs = caller(), varargs(), kwargs()
}

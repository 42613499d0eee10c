package py

import "strings"

// percent is the state of one `text % args`.
type percent struct {
	*Run
	rest    string
	args    []Value
	mapping Value
}

// Percent is text % args.
func (r *Run) Percent(text string, args Value) string {
	p := percent{Run: r, rest: text, args: []Value{args}}
	if IsTuple(args) {
		p.args = r.Items(args)
	} else if Is[Indexer](args) || Is[List](args) || Is[Bytes](args) {
		p.mapping = args
	}
	var out strings.Builder
	for {
		literal, rest, found := strings.Cut(p.rest, "%")
		if r.Write(&out, literal); !found {
			break
		}
		if p.rest = rest; p.take("%") {
			out.WriteByte('%')
		} else {
			r.Write(&out, p.field())
		}
	}
	if len(p.args) > 0 && p.mapping == nil {
		panic(Errorf(TypeError, "not all arguments converted during string formatting"))
	}
	return out.String()
}

func (p *percent) take(prefix string) (found bool) {
	p.rest, found = strings.CutPrefix(p.rest, prefix)
	return found
}

func (p *percent) takeAll(chars string) string {
	all := p.rest
	p.rest = strings.TrimLeft(all, chars)
	return all[:len(all)-len(p.rest)]
}

func (p *percent) next() Value {
	if len(p.args) == 0 {
		panic(Errorf(TypeError, "not enough arguments for format string"))
	}
	arg := p.args[0]
	p.args = p.args[1:]
	return arg
}

func (p *percent) number() int {
	if !p.take("*") {
		return p.size(p.takeAll("0123456789"))
	}
	n := sliceIndex(p.Index(p.next()))
	p.Alloc(max(n, -n))
	return n
}

func (p *percent) key() {
	key, rest, closed := strings.Cut(p.rest, ")")
	if strings.Contains(key, "(") {
		panic(NotImplemented("brackets in a format's key"))
	}
	p.Defined(p.mapping)
	d, ok := p.mapping.(*Dict)
	if !ok || !closed {
		panic(Errorf(TypeError, "format requires a mapping"))
	}
	value, ok := d.Get(p.Run, key)
	if !ok {
		panic(Errorf(KeyError, "%s", p.Repr(key)))
	}
	p.rest, p.args = rest, []Value{value}
}

func (p *percent) field() string {
	if p.Step(1); p.take("(") {
		p.key()
	}
	flags := p.takeAll("-+ #0")
	s := spec{fill: " ", align: '>', alternate: strings.Contains(flags, "#"), width: p.number(), precision: -1}
	if p.take(".") {
		s.precision = max(0, p.number())
	}
	if _ = p.take("l") || p.take("h") || p.take("L"); p.rest == "" {
		panic(Errorf(ValueError, "incomplete format"))
	}
	s.verb, p.rest = p.rest[0], p.rest[1:]
	for _, sign := range []string{" ", "+"} {
		if strings.Contains(flags, sign) {
			s.sign = sign
		}
	}
	if strings.Contains(flags, "-") || s.width < 0 {
		s.align, s.width = '<', max(s.width, -s.width)
	} else if strings.Contains(flags, "0") && strings.IndexByte("srac", s.verb) < 0 {
		s.align, s.fill = '=', "0"
	}
	return p.convert(p.next(), s)
}

func (p *percent) convert(v Value, s spec) string {
	switch s.verb {
	case 's', 'r', 'a':
		text := p.conversion(v, s.verb)
		if s.precision >= 0 {
			text = substring(text, 0, s.precision)
		}
		return p.pad(text, s.width, " ", s.align)
	case 'c':
		text, ok := AsStr(v)
		if !ok || runeCount(text) != 1 {
			text = string(character(p.Index(v)))
		}
		return p.pad(text, s.width, " ", s.align)
	case 'd', 'i', 'u':
		if p.Defined(v); !IsNumber(v) {
			panic(Errorf(TypeError, "%%%c format: a real number is required, not %s", s.verb, qualifiedName(v)))
		}
		return p.formatInt(toBig(Truncate(v)), s)
	case 'o', 'x', 'X':
		if !IsInt(v) {
			panic(Errorf(TypeError, "%%%c format: an integer is required, not %s", s.verb, qualifiedName(v)))
		}
		return p.formatInt(toBig(v), s)
	case 'e', 'E', 'f', 'F', 'g', 'G':
		return p.formatFloat(p.Real(v), s)
	}
	panic(Errorf(ValueError, "unsupported format character %q", s.verb))
}

// conversion is str, repr or ascii.
func (r *Run) conversion(v Value, verb byte) string {
	switch verb {
	case 's':
		return r.Str(v)
	case 'r':
		return r.Repr(v)
	case 'a':
		return EscapeNonASCII(r.Repr(v))
	}
	panic(Errorf(ValueError, "Unknown conversion specifier %c", verb))
}

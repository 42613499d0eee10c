package py

import (
	"slices"
	"strings"
)

// Args are the arguments of a call. The callee must neither change nor keep Pos.
type Args struct {
	Pos   []Value
	Named []Named
}

// Named is a keyword argument.
type Named struct {
	Name  string
	Value Value
}

// Positional makes the arguments of a call without keywords.
func Positional(values ...Value) Args { return Args{Pos: values} }

// Take removes a keyword argument, and returns it.
func (a *Args) Take(name string) (Value, bool) {
	i := slices.IndexFunc(a.Named, func(n Named) bool { return n.Name == name })
	if i < 0 {
		return nil, false
	}
	value := a.Named[i].Value
	a.Named = slices.Concat(a.Named[:i], a.Named[i+1:])
	return value, true
}

// NoNamed raises if a keyword argument is left.
func (a *Args) NoNamed(function string) {
	if len(a.Named) > 0 {
		panic(Errorf(TypeError, "%s() got an unexpected keyword argument '%s'", function, a.Named[0].Name))
	}
}

// Keywords returns the keyword arguments as a dict.
func (r *Run) Keywords(a Args) *Dict {
	d := NewDict()
	for _, n := range a.Named {
		d.Set(r, n.Name, n.Value)
	}
	return d
}

// Func is a function written in Go.
type Func struct {
	Name string
	Body func(r *Run, args Args) Value
}

func (f *Func) TypeName() string                { return "function" }
func (f *Func) Attr(*Run, string) (Value, bool) { return nil, false }

// Call accounts for the texts that go in and come out, so that no function need do so.
func (f *Func) Call(r *Run, args Args) Value {
	size := 0
	for _, arg := range args.Pos {
		size += textSize(arg)
	}
	for _, arg := range args.Named {
		size += textSize(arg.Value)
	}
	r.Enter()
	r.Scan(size)
	result := f.Body(r, args)
	r.Leave()
	r.Alloc(textSize(result))
	return result
}

func textSize(v Value) int {
	switch v := v.(type) {
	case string:
		return len(v)
	case Markup:
		return len(v)
	case Bytes:
		return len(v)
	}
	return 0
}

// Call is f(args).
func (r *Run) Call(f Value, args Args) Value {
	callable, ok := f.(Callable)
	if !ok {
		panic(Errorf(TypeError, "'%s' object is not callable", qualifiedName(f)))
	}
	return callable.Call(r, args)
}

// Params are arguments in the order of a signature. A required one is read by index.
type Params []Value

type absent struct{}

// Has reports whether an optional argument was given.
func (p Params) Has(i int) bool { return i < len(p) && !Is[absent](p[i]) }

// Or returns an optional argument.
func (p Params) Or(i int, otherwise Value) Value {
	if p.Has(i) {
		return p[i]
	}
	return otherwise
}

// Def makes a function from a signature such as "round(value, precision?, *, method?)".
// As in Python, those before a "/" take no keyword, and those after a "*" need one.
func Def(signature string, body func(r *Run, p Params) Value) *Func {
	s := parseSignature(signature)
	return &Func{Name: s.name, Body: func(r *Run, args Args) Value { return body(r, s.bind(args)) }}
}

// Refused makes a function that Core has and that cannot be evaluated here.
func Refused(name, why string) *Func {
	return &Func{Name: name, Body: func(*Run, Args) Value { panic(Unsupported(name, why)) }}
}

type signature struct {
	name                          string
	params                        []string
	required, unnamed, positional int
}

func parseSignature(text string) *signature {
	name, list, _ := strings.Cut(strings.TrimSuffix(text, ")"), "(")
	s := &signature{name: name, positional: -1}
	for param := range strings.SplitSeq(list, ", ") {
		switch bare, optional := strings.CutSuffix(param, "?"); param {
		case "":
		case "/":
			s.unnamed = len(s.params)
		case "*":
			s.positional = len(s.params)
		default:
			if s.params = append(s.params, bare); !optional {
				s.required++
			}
		}
	}
	if s.positional < 0 {
		s.positional = len(s.params)
	}
	return s
}

func (s *signature) bind(args Args) Params {
	if len(args.Pos) > s.positional {
		panic(Errorf(TypeError, "%s() takes at most %d positional arguments but %d were given", s.name, s.positional, len(args.Pos)))
	}
	p := Params(args.Pos)
	if len(args.Named) > 0 {
		p = slices.Repeat(Params{absent{}}, len(s.params))
		copy(p, args.Pos)
	}
	for _, n := range args.Named {
		i := slices.Index(s.params, n.Name)
		if i < s.unnamed {
			panic(Errorf(TypeError, "%s() got an unexpected keyword argument '%s'", s.name, n.Name))
		}
		if p.Has(i) {
			panic(Errorf(TypeError, "%s() got multiple values for argument '%s'", s.name, n.Name))
		}
		p[i] = n.Value
	}
	for i := range s.required {
		if !p.Has(i) {
			panic(Errorf(TypeError, "%s() missing required argument: '%s'", s.name, s.params[i]))
		}
	}
	return p
}

// Methods are those of the type T, by signature.
type Methods[T any] map[string]func(r *Run, self T, p Params) Value

// Class finds the attributes of a type.
type Class[T any] struct {
	name    string
	methods map[string]func(self T) *Func
	omitted []string
}

// NewClass makes a class. Omitted lists, between spaces, the attributes that
// only Python has: using one is an error, where a missing one is undefined.
func NewClass[T any](name, omitted string, methods Methods[T]) *Class[T] {
	c := &Class[T]{name: name, methods: map[string]func(T) *Func{}, omitted: strings.Fields(omitted)}
	for text, body := range methods {
		s := parseSignature(text)
		c.methods[s.name] = func(self T) *Func {
			return &Func{Name: s.name, Body: func(r *Run, args Args) Value {
				r.Scan(textSize(self))
				return body(r, self, s.bind(args))
			}}
		}
	}
	return c
}

// Attr returns a bound method.
func (c *Class[T]) Attr(self T, name string) (Value, bool) {
	if bind := c.methods[name]; bind != nil {
		return bind(self), true
	}
	if slices.Contains(c.omitted, name) {
		panic(NotImplemented(c.name + "." + name))
	}
	return nil, false
}

// Text is an argument that must be a str.
func (r *Run) Text(v Value) string {
	text, ok := AsStr(v)
	if !ok {
		panic(Errorf(TypeError, "must be str, not %s", qualifiedName(v)))
	}
	return text
}

// Receiver is an argument on which Python calls a method of str.
func (r *Run) Receiver(v Value, method string) string {
	text, ok := AsStr(v)
	if !ok {
		panic(r.NoAttribute(v, method))
	}
	return text
}

// NoAttribute is the exception for Python code that reads an attribute which v lacks.
func (r *Run) NoAttribute(v Value, name string) *Error {
	if _, found := r.OwnAttr(v, name); found {
		return NotImplemented(TypeName(v) + "." + name)
	}
	return Errorf(AttributeError, "'%s' object has no attribute '%s'", qualifiedName(v), name)
}

package py

// Undefined is Jinja's value for what is missing.
type Undefined struct {
	// Hint, if set, is the whole message.
	Hint string
	// Name is what was missing, from Owner if Owned.
	Name, Owner Value
	Owned       bool
	// Quiet neither logs nor is strict, like an inline if without an else.
	Quiet bool
	// Unsafe stands for an attribute that the sandbox withholds.
	Unsafe bool
}

// NoMember is the value of a missing attribute or item.
func NoMember(owner, name Value) *Undefined { return &Undefined{Owner: owner, Name: name, Owned: true} }

// Qualified is an Object whose module shows in messages.
type Qualified interface{ Module() string }

func (u *Undefined) message(r *Run) string {
	switch {
	case u.Hint != "":
		return u.Hint
	case !u.Owned:
		return r.Repr(u.Name) + " is undefined"
	}
	owner := qualifiedName(u.Owner) + " object"
	if q, ok := u.Owner.(Qualified); ok && q.Module() != "" {
		owner = q.Module() + "." + owner
	} else if u.Owner == nil {
		owner = "None"
	}
	if !IsStr(u.Name) {
		return owner + " has no element " + r.Repr(u.Name)
	}
	return r.Repr(owner) + " has no attribute " + r.Repr(u.Name)
}

// Err is the exception for computing with the value.
func (u *Undefined) Err(r *Run) *Error {
	if u.Unsafe {
		return &Error{Class: "SecurityError", Message: u.message(r)}
	}
	return &Error{Class: UndefinedError, Message: u.message(r)}
}

// touch is a use that only strict mode minds.
func (u *Undefined) touch(r *Run) {
	if r.Strict && !u.Quiet {
		panic(u.Err(r))
	}
}

// use is one that Core also warns of.
func (u *Undefined) use(r *Run) {
	u.touch(r)
	u.log(r, "WARNING")
}

func (u *Undefined) log(r *Run, level string) {
	if r.Log != nil && !u.Quiet && !r.Strict {
		message := u.message(r)
		r.Alloc(len(message) + bytesPerItem)
		r.Log(level, message)
	}
}

// Defined raises if a value is undefined.
func (r *Run) Defined(v Value) {
	if u, ok := v.(*Undefined); ok {
		panic(u.Err(r))
	}
}

func (u *Undefined) TypeName() string {
	if u.Quiet {
		return "Undefined"
	}
	return "LoggingUndefined"
}

func (u *Undefined) Attr(r *Run, _ string) (Value, bool) {
	u.log(r, "ERROR")
	panic(u.Err(r))
}

func (u *Undefined) Item(r *Run, _ Value) (Value, bool) { panic(u.Err(r)) }
func (u *Undefined) Call(r *Run, _ Args) Value          { panic(u.Err(r)) }
func (u *Undefined) Repr(*Run) string                   { return "Undefined" }

func (u *Undefined) Str(r *Run) string {
	u.use(r)
	return ""
}

func (u *Undefined) Len(r *Run) int {
	u.touch(r)
	return 0
}

func (u *Undefined) Iter(r *Run) Next {
	u.use(r)
	return Over(nil)
}

func (u *Undefined) Equal(r *Run, other Value) bool {
	u.touch(r)
	o, ok := other.(*Undefined)
	if ok {
		o.touch(r)
	}
	return ok && o.Quiet == u.Quiet
}

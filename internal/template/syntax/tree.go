// Package syntax parses Jinja, with the extensions for loop controls and do.
package syntax

import "latchkey/internal/template/py"

// Template is a parsed template. It never changes.
type Template struct {
	Body []Stmt
	// Unbound are the names that the top level sets before it reads them. Jinja
	// does not look for those among the variables, even before they are set.
	Unbound []string
	// Applied are the filters and tests that must exist for the template to
	// compile. Under a condition, one is missed only when it is reached.
	Applied []*Apply
}

// Expr is one of the expressions below.
type Expr any

type (
	Const struct{ Value py.Value }
	Name  struct{ Name string }
	List  struct{ Items []Expr }
	Tuple struct{ Items []Expr }
	Dict  struct{ Keys, Values []Expr }
	Attr  struct {
		Of   Expr
		Name string
	}
	Item struct{ Of, Key Expr }
	// Slice has nil for a bound that is left out.
	Slice struct{ Of, Start, Stop, Step Expr }
	Call  struct {
		Func Expr
		Args Args
	}
	// Apply is a filter or a test. In a block's chain of filters, the first has no To.
	Apply struct {
		To     Expr
		Name   string
		IsTest bool
		Args   Args
	}
	// Unary is "not", "-" or "+".
	Unary struct {
		Op string
		Of Expr
	}
	// Binary is arithmetic, "and" or "or".
	Binary struct {
		Op          string
		Left, Right Expr
	}
	Concat struct{ Parts []Expr }
	// Compare is a chain with one operator less than operands. "not in" is one operator.
	Compare struct {
		Ops      []string
		Operands []Expr
	}
	// Cond is an inline if.
	Cond struct {
		If, Then, Else Expr
		Line           int
	}
)

// Args are the arguments of a call. Star and StarStar may be nil.
type Args struct {
	Pos, Named     []Expr
	Names          []string
	Star, StarStar Expr
}

// Stmt is one of the statements below.
type Stmt any

type (
	Text   struct{ Text string }
	Output struct{ Value Expr }
	Do     struct{ Value Expr }
	// If has one body for each condition.
	If struct {
		Conditions []Expr
		Bodies     [][]Stmt
		Else       []Stmt
	}
	For struct {
		Target, In, If Expr
		Body, Else     []Stmt
		Recursive      bool
	}
	Break    struct{}
	Continue struct{}
	// Set has as its Target a Name, an Attr of a Name, or a Tuple of targets.
	Set struct{ Target, Value Expr }
	// Capture is a set block or, without a Target, a filter block.
	Capture struct {
		Target, Filter Expr
		Body           []Stmt
	}
	With struct {
		Targets, Values []Expr
		Body            []Stmt
	}
	// Macro has a nil default for a parameter without one.
	Macro struct {
		Name     string
		Params   []string
		Defaults []Expr
		Body     []Stmt
		// The body's use of these names decides what a call may pass.
		UsesCaller, UsesVarargs, UsesKwargs bool
	}
	CallBlock struct {
		Call   *Call
		Caller *Macro
	}
	// Unsupported is a tag that fails when it is reached.
	Unsupported struct{ Tag, Why string }
)

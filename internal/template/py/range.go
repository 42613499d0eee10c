package py

import "fmt"

// Range is Python's range.
type Range struct{ Start, Stop, Step int }

// NewRange makes a range whose arithmetic cannot overflow.
func NewRange(start, stop, step int) Range {
	const bound = 1 << 60
	if step == 0 {
		panic(Errorf(ValueError, "range() arg 3 must not be zero"))
	}
	if max(start, stop, step) > bound || min(start, stop, step) < -bound {
		panic(Limit("has too large a range"))
	}
	return Range{start, stop, step}
}

func (g Range) TypeName() string { return "range" }

func (g Range) Len(*Run) int {
	if g.Step > 0 {
		return max(0, (g.Stop-g.Start+g.Step-1)/g.Step)
	}
	return max(0, (g.Start-g.Stop-g.Step-1)/-g.Step)
}

func (g Range) Attr(r *Run, name string) (Value, bool) {
	switch name {
	case "start":
		return g.Start, true
	case "stop":
		return g.Stop, true
	case "step":
		return g.Step, true
	case "index", "count":
		return sequenceClass.Attr(r.Items(g), name)
	}
	return nil, false
}

func (g Range) Item(r *Run, key Value) (Value, bool) {
	i, ok := position(key, g.Len(r))
	return g.Start + i*g.Step, ok
}

func (g Range) Iter(r *Run) Next {
	i, n := -1, g.Len(r)
	return func() (Value, bool) {
		i++
		return g.Start + i*g.Step, i < n
	}
}

func (g Range) Repr(*Run) string {
	if g.Step == 1 {
		return fmt.Sprintf("range(%d, %d)", g.Start, g.Stop)
	}
	return fmt.Sprintf("range(%d, %d, %d)", g.Start, g.Stop, g.Step)
}

func (g Range) Equal(r *Run, other Value) bool {
	o, ok := other.(Range)
	n := g.Len(r)
	return ok && n == o.Len(r) && (n == 0 || g.Start == o.Start && (n == 1 || g.Step == o.Step))
}

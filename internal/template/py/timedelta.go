package py

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"strings"
)

// Delta is datetime.timedelta, in microseconds.
type Delta int64

const (
	second Delta = 1_000_000
	day          = secondsPerDay * second
	// longest is over 100,000 years, and leaves room to add two.
	longest = 40_000_000 * day
)

func tooLong() *Error { return Unsupported("timedelta", "it is longer than 100,000 years") }

func (d Delta) bounded() Delta {
	if d > longest || d < -longest {
		panic(tooLong())
	}
	return d
}

func (d Delta) rat() *big.Rat { return big.NewRat(int64(d), 1) }

func deltaOf(microseconds *big.Rat) Delta {
	n := roundRat(microseconds)
	if !n.IsInt64() {
		panic(tooLong())
	}
	return Delta(n.Int64()).bounded()
}

// Timedelta is the class as a function. It rounds as Python's does, from the smallest unit up.
var Timedelta = Def("timedelta(days?, seconds?, microseconds?, milliseconds?, minutes?, hours?, weeks?)", func(r *Run, p Params) Value {
	units := [...]Delta{day, second, 1, 1000, 60 * second, 3600 * second, 7 * day}
	total, leftOver := Value(0), 0.0
	for _, i := range [...]int{2, 3, 1, 4, 5, 0, 6} {
		amount := p.Or(i, 0)
		if !IsNumber(amount) {
			panic(Errorf(TypeError, "unsupported type for timedelta component: %s", qualifiedName(amount)))
		}
		total = r.Add(total, r.Mul(Truncate(amount), int(units[i])))
		if f, ok := amount.(float64); ok {
			whole, fraction := math.Modf((f - math.Trunc(f)) * float64(units[i]))
			total, leftOver = r.Add(total, int(whole)), leftOver+fraction
		}
	}
	return deltaOf(new(big.Rat).Add(toRat(total), toRat(leftOver)))
})

func (d Delta) parts() (days, seconds, microseconds int) {
	whole, rest := d/day, d%day
	if rest < 0 {
		whole, rest = whole-1, rest+day
	}
	return int(whole), int(rest / second), int(rest % second)
}

// Seconds is d.total_seconds().
func (r *Run) Seconds(d Delta) float64 { return toFloat(r.Div(int(d), int(second))) }

func (d Delta) TypeName() string { return "timedelta" }

func (d Delta) Order(_ *Run, other Value) (int, bool) {
	o, ok := other.(Delta)
	return cmp.Compare(d, o), ok
}

func (d Delta) Str(*Run) string {
	days, seconds, microseconds := d.parts()
	text := fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
	if microseconds != 0 {
		text += fmt.Sprintf(".%06d", microseconds)
	}
	switch days {
	case 0:
		return text
	case 1, -1:
		return fmt.Sprintf("%d day, %s", days, text)
	}
	return fmt.Sprintf("%d days, %s", days, text)
}

func (d Delta) Repr(r *Run) string {
	var parts []string
	for _, name := range []string{"days", "seconds", "microseconds"} {
		if amount, _ := d.Attr(r, name); amount != 0 {
			parts = append(parts, fmt.Sprint(name, "=", amount))
		}
	}
	return "datetime.timedelta(" + cmp.Or(strings.Join(parts, ", "), "0") + ")"
}

func (d Delta) Attr(_ *Run, name string) (Value, bool) {
	switch days, seconds, microseconds := d.parts(); name {
	case "days":
		return days, true
	case "seconds":
		return seconds, true
	case "microseconds":
		return microseconds, true
	}
	return deltaClass.Attr(d, name)
}

var deltaClass = NewClass("timedelta", "max min resolution", Methods[Delta]{
	"total_seconds()": func(r *Run, d Delta, _ Params) Value { return r.Seconds(d) },
})

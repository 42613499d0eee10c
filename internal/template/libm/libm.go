// Package libm gives correctly rounded powers, logarithms and angles.
//
// Python takes these from the C library, which nearly always rounds correctly.
// Go's own are often a last digit off, and a template prints that digit.
package libm

import (
	"math"
	"math/big"
)

const precision = 128

func zero() *big.Float               { return new(big.Float).SetPrec(precision) }
func number(f float64) *big.Float    { return zero().SetFloat64(f) }
func add(a, b *big.Float) *big.Float { return zero().Add(a, b) }
func sub(a, b *big.Float) *big.Float { return zero().Sub(a, b) }
func mul(a, b *big.Float) *big.Float { return zero().Mul(a, b) }
func quo(a, b *big.Float) *big.Float { return zero().Quo(a, b) }

func round(x *big.Float) float64 {
	f, _ := x.Float64()
	return f
}

func constant(digits string) *big.Float {
	x, _ := new(big.Float).SetPrec(2 * precision).SetString(digits)
	return x
}

var (
	ln2    = constant("0.693147180559945309417232121458176568075500134360255254120680009493393621969694")
	halfPi = constant("1.570796326794896619231321691639751442098584699687552910487472296153908203143104")
)

// special reports whether the result needs no rounding, so that Go's serves.
func special(values ...float64) bool {
	for _, f := range values {
		if f == 0 || math.IsInf(f, 0) || math.IsNaN(f) {
			return true
		}
	}
	return false
}

// series sums term, term*x/divisor(1), and so on, until the terms vanish.
func series(term, x *big.Float, divisor func(n float64) float64) *big.Float {
	sum, scratch, by := zero().Set(term), zero(), zero()
	term = zero().Set(term)
	for n := 1.0; term.Sign() != 0 && term.MantExp(nil) > sum.MantExp(nil)-precision; n++ {
		term.Quo(scratch.Mul(term, x), by.SetFloat64(divisor(n)))
		sum, scratch = scratch.Add(sum, term), sum
	}
	return sum
}

// reduce returns x less the nearest multiple of unit, and which multiple that is.
func reduce(x, unit *big.Float) (*big.Float, int) {
	times := math.Round(round(quo(x, unit)))
	return sub(x, new(big.Float).SetPrec(2*precision).Mul(unit, number(times))), int(times)
}

func exp(x *big.Float) *big.Float {
	rest, twos := reduce(x, ln2)
	return zero().SetMantExp(series(number(1), rest, func(n float64) float64 { return n }), twos)
}

// log improves Go's result by one step of Halley's method, which triples the digits.
func log(x float64) *big.Float {
	fraction, twos := math.Frexp(x)
	guess := number(math.Log(fraction) + float64(twos)*math.Ln2)
	power := exp(guess)
	return add(guess, mul(number(2), quo(sub(number(x), power), add(number(x), power))))
}

// Log is the natural logarithm.
func Log(x float64) float64 {
	if special(x, x-1) || x < 0 {
		return math.Log(x)
	}
	return round(log(x))
}

// Pow is x to the power y.
func Pow(x, y float64) float64 {
	const farBeyondRange, fewFactors = 800, 64
	rough := math.Pow(x, y)
	if special(x, y, math.Abs(x)-1) || math.IsNaN(rough) || math.Abs(y*math.Log(math.Abs(x))) > farBeyondRange {
		return rough
	}
	if y != math.Trunc(y) || math.Abs(y) > fewFactors {
		return math.Copysign(round(exp(mul(log(math.Abs(x)), number(y)))), rough)
	}
	power := number(1)
	for range int(math.Abs(y)) {
		power = mul(power, number(x))
	}
	if y < 0 {
		power = quo(number(1), power)
	}
	return round(power)
}

// MaxAngle bounds the arguments of Sin, Cos and Tan.
const MaxAngle = 1e15

func sinCos(x float64) (sin, cos *big.Float) {
	rest, quarters := reduce(number(x), halfPi)
	square := zero().Neg(mul(rest, rest))
	sin = series(rest, square, func(n float64) float64 { return 2 * n * (2*n + 1) })
	cos = series(number(1), square, func(n float64) float64 { return 2 * n * (2*n - 1) })
	for range quarters & 3 {
		sin, cos = cos, sin.Neg(sin)
	}
	return sin, cos
}

// Sin is the sine.
func Sin(x float64) float64 {
	if special(x) {
		return math.Sin(x)
	}
	sin, _ := sinCos(x)
	return round(sin)
}

// Cos is the cosine.
func Cos(x float64) float64 {
	if special(x) {
		return math.Cos(x)
	}
	_, cos := sinCos(x)
	return round(cos)
}

// Tan is the tangent.
func Tan(x float64) float64 {
	if special(x) {
		return math.Tan(x)
	}
	return round(quo(sinCos(x)))
}

// angle turns the point back by Go's result, and adds the small angle that is left.
func angle(y, x *big.Float) float64 {
	guess := math.Atan2(round(y), round(x))
	if guess == 0 {
		return guess
	}
	guess = math.Copysign(guess, round(y))
	sin, cos := sinCos(guess)
	return round(add(number(guess), quo(sub(mul(y, cos), mul(x, sin)), add(mul(x, cos), mul(y, sin)))))
}

// Atan2 is the angle of the point (x, y).
func Atan2(y, x float64) float64 {
	if special(y, x) {
		return math.Atan2(y, x)
	}
	return angle(number(y), number(x))
}

// Atan is the inverse of Tan.
func Atan(x float64) float64 { return Atan2(x, 1) }

func otherLeg(x float64) *big.Float { return zero().Sqrt(sub(number(1), mul(number(x), number(x)))) }

// Asin is the inverse of Sin.
func Asin(x float64) float64 {
	if special(x) || math.Abs(x) >= 1 {
		return math.Asin(x)
	}
	return angle(number(x), otherLeg(x))
}

// Acos is the inverse of Cos.
func Acos(x float64) float64 {
	if special(x) || math.Abs(x) >= 1 {
		return math.Acos(x)
	}
	return angle(otherLeg(x), number(x))
}

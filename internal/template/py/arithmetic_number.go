package py

import (
	"math"
	"math/big"

	"latchkey/internal/template/libm"
)

// arithmetic adds, subtracts or multiplies two numbers.
func (r *Run) arithmetic(op byte, a, b Value) Value {
	if Is[float64](a) || Is[float64](b) {
		return operate(op, toFloat(a), toFloat(b))
	}
	if fits(a, 31) && fits(b, 31) || op != '*' && fits(a, 62) && fits(b, 62) {
		return operate(op, r.Index(a), r.Index(b))
	}
	x, y, result := toBig(a), toBig(b), new(big.Int)
	r.Alloc((x.BitLen() + y.BitLen()) / 8)
	switch op {
	case '+':
		return FromBig(result.Add(x, y))
	case '-':
		return FromBig(result.Sub(x, y))
	default:
		return FromBig(result.Mul(x, y))
	}
}

func operate[T int | float64](op byte, x, y T) T {
	switch op {
	case '+':
		return x + y
	case '-':
		return x - y
	default:
		return x * y
	}
}

func (r *Run) divMod(a, b Value) (quotient, rest Value) {
	if !r.Truth(b) {
		panic(divisionByZero())
	}
	if Is[float64](a) || Is[float64](b) {
		return FloatDivMod(toFloat(a), toFloat(b))
	}
	if fits(a, 62) && fits(b, 62) {
		x, y := r.Index(a), r.Index(b)
		if x%y != 0 && (x < 0) != (y < 0) {
			return x/y - 1, x%y + y
		}
		return x / y, x % y
	}
	x, y := toBig(a), toBig(b)
	r.Alloc(x.BitLen() / 4)
	q, m := new(big.Int).QuoRem(x, y, new(big.Int))
	if m.Sign() != 0 && m.Sign() != y.Sign() {
		q.Sub(q, big.NewInt(1))
		m.Add(m, y)
	}
	return FromBig(q), FromBig(m)
}

// FloatDivMod is divmod(x, y), where y is not zero.
func FloatDivMod(x, y float64) (quotient, rest float64) {
	rest = math.Mod(x, y)
	exact := (x - rest) / y
	if rest == 0 {
		rest = math.Copysign(0, y)
	} else if (y < 0) != (rest < 0) {
		rest, exact = rest+y, exact-1
	}
	if exact == 0 {
		return math.Copysign(0, x/y), rest
	}
	if quotient = math.Floor(exact); exact-quotient > 0.5 {
		quotient++
	}
	return quotient, rest
}

// CostOfLibm is the steps that one call into libm counts for.
const CostOfLibm = 300

// Pow is a ** b.
func (r *Run) Pow(a, b Value) Value {
	if !IsNumber(a) || !IsNumber(b) {
		panic(r.badOperands("** or pow()", a, b))
	}
	if IsInt(a) && IsInt(b) && toBig(b).Sign() >= 0 {
		base, exponent := toBig(a), toBig(b)
		if base.BitLen() > 1 && (!fits(b, 31) || (base.BitLen()-1)*r.Index(b) > MaxIntBits) {
			panic(tooLarge())
		}
		power := new(big.Int).Exp(base, exponent, nil)
		r.Alloc(power.BitLen() / 2)
		return FromBig(power)
	}
	x, y := toFloat(a), toFloat(b)
	finite := !math.IsInf(x, 0) && !math.IsInf(y, 0) && !math.IsNaN(y)
	if finite && x == 0 && y < 0 {
		panic(Errorf(ZeroDivisionError, "zero to a negative power"))
	}
	if finite && x < 0 && y != math.Trunc(y) {
		panic(Unsupported("**", "the result is a complex number"))
	}
	r.Step(CostOfLibm)
	power := libm.Pow(x, y)
	if finite && math.IsInf(power, 0) {
		panic(Errorf(OverflowError, "(34, 'Numerical result out of range')"))
	}
	return power
}

// Bitwise is a & b, a | b or a ^ b.
func (r *Run) Bitwise(op byte, a, b Value) Value {
	if IsInt(a) && IsInt(b) {
		result := new(big.Int)
		map[byte]func(x, y *big.Int) *big.Int{'&': result.And, '|': result.Or, '^': result.Xor}[op](toBig(a), toBig(b))
		if r.Alloc(result.BitLen() / 8); Is[bool](a) && Is[bool](b) {
			return result.Sign() != 0
		}
		return FromBig(result)
	}
	if op == '|' && Is[*Dict](a) && Is[*Dict](b) {
		return NewDict().Update(r, a).Update(r, b)
	}
	if result, ok := r.combineSets(op, a, b); ok {
		return result
	}
	panic(r.badOperands(string(op), a, b))
}

// Sum is Python's sum, which carries the rounding error of floats along.
func (r *Run) Sum(next Next, total Value) Value {
	if IsStr(total) || Is[Bytes](total) {
		panic(Errorf(TypeError, "sum() can't sum strings [use ''.join(seq) instead]"))
	}
	lost := 0.0
	settle := func() Value {
		if lost != 0 && !math.IsInf(lost, 0) && !math.IsNaN(lost) {
			total, lost = toFloat(total)+lost, 0
		}
		return total
	}
	for item := range r.Each(next) {
		sum, isFloat := total.(float64)
		switch {
		case !isFloat || !IsNumber(item) || r.Oldest && Is[*big.Int](item):
			total = r.Add(settle(), item)
		case r.Oldest && IsInt(item):
			total = sum + toFloat(item)
		default:
			x := toFloat(item)
			if total = sum + x; math.Abs(sum) >= math.Abs(x) {
				lost += (sum - (sum + x)) + x
			} else {
				lost += (x - (sum + x)) + sum
			}
		}
	}
	return settle()
}

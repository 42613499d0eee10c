package py

import (
	"math"
	"math/big"
	"strconv"
	"strings"
	"unicode"
)

// maxDigits is Python's bound on the decimal digits that it reads or prints.
const maxDigits = 4300

// AsInt returns an int or a bool as a number.
func AsInt(v Value) (int, bool) {
	switch v := v.(type) {
	case int:
		return v, true
	case bool:
		if v {
			return 1, true
		}
		return 0, true
	}
	return 0, false
}

// IsInt is isinstance(v, int).
func IsInt(v Value) bool { return Is[int](v) || Is[bool](v) || Is[*big.Int](v) }

// IsNumber is isinstance(v, Number).
func IsNumber(v Value) bool { return Is[float64](v) || IsInt(v) }

// Index is an argument that must be an int.
func (r *Run) Index(v Value) int {
	n, ok := AsInt(v)
	if Is[*big.Int](v) {
		panic(Errorf(OverflowError, "Python int too large to convert to C ssize_t"))
	}
	if !ok {
		panic(Errorf(TypeError, "'%s' object cannot be interpreted as an integer", qualifiedName(v)))
	}
	return n
}

func toBig(v Value) *big.Int {
	if n, ok := AsInt(v); ok {
		return big.NewInt(int64(n))
	}
	return v.(*big.Int)
}

// FromBig returns an int where one will do.
func FromBig(n *big.Int) Value {
	if n.IsInt64() {
		return int(n.Int64())
	}
	if n.BitLen() > MaxIntBits {
		panic(tooLarge())
	}
	return n
}

func tooLarge() *Error { return Limit("has too large a number") }

// Real is an argument that must be a number.
func (r *Run) Real(v Value) float64 {
	if !IsNumber(v) {
		r.Defined(v)
		panic(Errorf(TypeError, "must be real number, not %s", qualifiedName(v)))
	}
	return toFloat(v)
}

func toFloat(number Value) float64 {
	if f, ok := number.(float64); ok {
		return f
	}
	if n, ok := AsInt(number); ok {
		return float64(n)
	}
	f, _ := new(big.Float).SetInt(number.(*big.Int)).Float64()
	if math.IsInf(f, 0) {
		panic(Errorf(OverflowError, "int too large to convert to float"))
	}
	return f
}

// floatToInt is int(f).
func floatToInt(f float64) Value {
	switch {
	case math.IsNaN(f):
		panic(Errorf(ValueError, "cannot convert float NaN to integer"))
	case math.IsInf(f, 0):
		panic(Errorf(OverflowError, "cannot convert float infinity to integer"))
	case math.Abs(f) < 1<<62:
		return int(f)
	}
	n, _ := big.NewFloat(f).Int(nil)
	return FromBig(n)
}

// Truncate is int(number).
func Truncate(number Value) Value {
	if f, ok := number.(float64); ok {
		return floatToInt(f)
	}
	if n, ok := AsInt(number); ok {
		return n
	}
	return number
}

// Float is float(v). It reports false where that is a ValueError or a TypeError.
func (r *Run) Float(v Value) (float64, bool) {
	switch t := Plain(v).(type) {
	case string:
		return ParseFloat(t)
	case Bytes:
		return ParseFloat(string(t))
	}
	if r.Defined(v); !IsNumber(v) {
		return 0, false
	}
	return toFloat(v), true
}

// numeral trims a number's text, and drops the underscores that stand between digits.
func numeral(text string) (string, bool) {
	text = strings.TrimFunc(text, unicode.IsSpace)
	if !isASCII(text) {
		if !strings.ContainsFunc(text, func(c rune) bool { return c > unicode.MaxASCII && !unicode.IsDigit(c) }) {
			panic(NotImplemented("digits other than 0 to 9"))
		}
		return "", false
	}
	if !strings.Contains(text, "_") {
		return text, text != ""
	}
	isDigit := func(i int) bool { return i >= 0 && i < len(text) && isAlnum(rune(text[i])) }
	for i := range len(text) {
		if text[i] == '_' && (!isDigit(i-1) || !isDigit(i+1)) {
			return "", false
		}
	}
	return strings.ReplaceAll(text, "_", ""), true
}

// ParseFloat is float(text).
func ParseFloat(text string) (float64, bool) {
	plain, ok := numeral(text)
	if !ok {
		return 0, false
	}
	unsigned, _ := cutSign(plain)
	if unsigned == "" || unsigned[0] > '9' {
		if strings.EqualFold(unsigned, "nan") && plain == strings.TrimSpace(text) {
			return math.NaN(), true
		}
		if !strings.EqualFold(unsigned, "inf") && !strings.EqualFold(unsigned, "infinity") || plain != strings.TrimSpace(text) {
			return 0, false
		}
	}
	if strings.ContainsAny(plain, "xX") || len(plain) != len(text) && (strings.Contains(strings.ToLower(text), "_e") || strings.Contains(strings.ToLower(text), "e_")) {
		return 0, false
	}
	f, err := strconv.ParseFloat(plain, 64)
	return f, err == nil || math.IsInf(f, 0)
}

func cutSign(text string) (rest string, negative bool) {
	if text != "" && (text[0] == '-' || text[0] == '+') {
		return text[1:], text[0] == '-'
	}
	return text, false
}

// ParseInt is int(text, base).
func ParseInt(text string, base int) (Value, bool) {
	plain, ok := numeral(text)
	if !ok || base < 0 || base == 1 || base > 36 {
		return nil, false
	}
	digits, negative := cutSign(plain)
	if len(digits) > 2 && digits[0] == '0' {
		if marked := [...]int{0, 2, 2, 8, 8, 16, 16}[1+strings.IndexByte("bBoOxX", digits[1])]; marked != 0 && (base == 0 || base == marked) {
			digits, base = digits[2:], marked
		}
	}
	if base == 0 {
		if base = 10; strings.HasPrefix(digits, "0") && strings.Trim(digits, "0") != "" {
			return nil, false
		}
	}
	if digits == "" || strings.ContainsAny(digits, "+-.") || len(digits) > maxDigits && base&(base-1) != 0 {
		return nil, false
	}
	if len(digits) > MaxIntBits {
		panic(tooLarge())
	}
	if negative {
		digits = "-" + digits
	}
	if n, err := strconv.ParseInt(digits, base, 64); err == nil {
		return int(n), true
	}
	n, ok := new(big.Int).SetString(digits, base)
	if !ok {
		return nil, false
	}
	return FromBig(n), true
}

// Round is round(f, digits).
func Round(f float64, digits int) float64 {
	switch {
	case math.IsNaN(f) || math.IsInf(f, 0) || digits > 323:
		return f
	case digits >= 0:
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(f, 'f', digits, 64), 64)
		return rounded
	case digits < -308:
		return 0 * f
	}
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(-digits)), nil)
	units := roundRat(new(big.Rat).Quo(new(big.Rat).SetFloat64(f), new(big.Rat).SetInt(unit)))
	return math.Copysign(toFloat(units.Mul(units, unit)), f)
}

// roundRat rounds a half to the even side.
func roundRat(x *big.Rat) *big.Int {
	quotient, rest := new(big.Int).DivMod(x.Num(), x.Denom(), new(big.Int))
	if side := rest.Lsh(rest, 1).Cmp(x.Denom()); side > 0 || side == 0 && quotient.Bit(0) == 1 {
		quotient.Add(quotient, big.NewInt(1))
	}
	return quotient
}

package py

import (
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// spec is a format specification, of either of Python's two kinds.
type spec struct {
	fill, sign, grouping   string
	align, verb            byte
	noMinusZero, alternate bool
	// precision is -1 if none was given.
	width, precision int
}

var specPattern = regexp.MustCompile(`(?s)^(?:(.)?([<>=^]))?([-+ ])?(z)?(#)?(0)?(\d*)([,_])?(?:\.(\d+))?([a-zA-Z%])?$`)

// Format is format(v, text).
func (r *Run) Format(v Value, text string) string {
	if text == "" {
		return r.Str(v)
	}
	if t, ok := v.(interface{ moment() DateTime }); ok {
		return r.Strftime(t.moment(), text)
	}
	if !IsStr(v) && !IsNumber(v) {
		panic(Errorf(TypeError, "unsupported format string passed to %s.__format__", qualifiedName(v)))
	}
	r.Step(len(text))
	m := specPattern.FindStringSubmatch(text)
	if m == nil {
		if _, fraction, _ := strings.Cut(text, "."); strings.ContainsAny(fraction, ",_") {
			panic(NotImplemented("grouping in a fraction"))
		}
		panic(Errorf(ValueError, "Invalid format specifier '%s' for object of type '%s'", text, TypeName(v)))
	}
	s := spec{fill: m[1], sign: m[3], noMinusZero: m[4] != "", alternate: m[5] != "", grouping: m[8], width: r.size(m[7]), precision: -1}
	s.align, s.verb = (m[2] + "\x00")[0], (m[10] + "\x00")[0]
	if m[9] != "" {
		s.precision = r.size(m[9])
	}
	if m[6] != "" && s.fill == "" {
		if s.fill = "0"; s.align == 0 && !IsStr(v) {
			s.align = '='
		}
	}
	if s.fill == "" {
		s.fill = " "
	}
	if formatted, ok := r.bySpec(v, s); ok {
		return formatted
	}
	panic(Errorf(ValueError, "Unknown format code '%s' for object of type '%s'", m[10], TypeName(v)))
}

// size reads a width or a precision, and accounts for it.
func (r *Run) size(digits string) int {
	n, _ := strconv.Atoi(digits) // none is 0, and too many is the largest int
	r.Alloc(n)
	return n
}

func (r *Run) bySpec(v Value, s spec) (string, bool) {
	if text, ok := AsStr(v); ok {
		if s.precision >= 0 {
			text = substring(text, 0, s.precision)
		}
		if s.align == 0 {
			s.align = '<'
		}
		valid := (s.verb == 0 || s.verb == 's') && s.sign+s.grouping == "" && !s.alternate && !s.noMinusZero && s.align != '='
		return r.pad(text, s.width, s.fill, s.align), valid
	}
	if s.verb == 'n' {
		if s.grouping != "" {
			return "", false
		}
		if s.verb = 'g'; IsInt(v) {
			s.verb = 'd'
		}
	}
	if strings.IndexByte("eEfFgG%", s.verb) >= 0 || s.verb == 0 && !IsInt(v) {
		return r.formatFloat(toFloat(v), s), true
	}
	if !IsInt(v) || s.precision >= 0 || s.noMinusZero {
		return "", false
	}
	switch s.verb {
	case 'c':
		return r.pad(string(character(r.Index(v))), s.width, s.fill, s.align), s.sign+s.grouping == "" && !s.alternate
	case 0, 'd':
		return r.formatInt(toBig(v), s), true
	case 'b', 'o', 'x', 'X':
		return r.formatInt(toBig(v), s), s.grouping != ","
	}
	return "", false
}

func (r *Run) formatInt(n *big.Int, s spec) string {
	size, prefix, group := new(big.Int).Abs(n), "", 3
	var digits string
	if base := map[byte]int{'b': 2, 'o': 8, 'x': 16, 'X': 16}[s.verb]; base == 0 {
		digits = r.decimal(size)
	} else if digits, group = size.Text(base), 4; s.alternate {
		prefix = "0" + string(s.verb)
	}
	if s.verb == 'X' {
		digits = strings.ToUpper(digits)
	}
	return r.layOut(n.Sign() < 0, prefix, r.pad(digits, s.precision, "0", '>'), "", group, s)
}

func (r *Run) formatFloat(f float64, s spec) string {
	suffix := ""
	if s.verb == '%' {
		f, s.verb, suffix = f*100, 'f', "%"
	}
	text, negative := FloatRepr(math.Abs(f)), math.Signbit(f) && !math.IsNaN(f)
	if math.IsInf(f, 0) || math.IsNaN(f) {
		s.grouping = ""
	} else {
		text = floatDigits(math.Abs(f), s)
		if mantissa, _, _ := strings.Cut(text, "e"); s.noMinusZero && strings.Trim(mantissa, "0.") == "" {
			negative = false
		}
	}
	if s.verb == 'E' || s.verb == 'F' || s.verb == 'G' {
		text = strings.ToUpper(text)
	}
	rest := strings.TrimLeft(text, "0123456789")
	return r.layOut(negative, "", text[:len(text)-len(rest)], rest+suffix, 3, s)
}

// floatDigits writes a finite number that is not negative.
func floatDigits(f float64, s spec) string {
	precision, verb := s.precision, s.verb|0x20
	if precision < 0 {
		precision = 6
	}
	var text string
	switch {
	case s.verb == 0 && s.precision < 0:
		text = FloatRepr(f)
	case verb == 'e' || verb == 'f':
		text = strconv.FormatFloat(f, verb, precision, 64)
	default:
		text = general(f, max(precision, 1), s)
	}
	if s.alternate && !strings.Contains(text, ".") {
		end := strings.IndexByte(text+"e", 'e')
		return text[:end] + "." + text[end:]
	}
	return text
}

// general is the verb g, and the lack of a verb, which keeps one decimal.
func general(f float64, precision int, s spec) string {
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(f, 'e', precision-1, 64), "e")
	exponent, _ := strconv.Atoi(power)
	power = "e" + power
	if exponent >= -4 && exponent < precision && (s.verb != 0 || exponent < precision-1) {
		mantissa, power = strconv.FormatFloat(f, 'f', precision-1-exponent, 64), ""
	}
	if !s.alternate && strings.Contains(mantissa, ".") {
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	}
	if s.verb == 0 && power == "" && !strings.Contains(mantissa, ".") {
		mantissa += ".0"
	}
	return mantissa + power
}

// layOut gives a number its sign, groups and padding.
func (r *Run) layOut(negative bool, prefix, digits, rest string, group int, s spec) string {
	if negative {
		prefix = "-" + prefix
	} else if s.sign != "-" {
		prefix = s.sign + prefix
	}
	if s.grouping != "" {
		if room := s.width - len(prefix) - len(rest); s.align == '=' && s.fill == "0" {
			digits = r.pad(digits, room-(room-1)/(group+1), "0", '>')
		}
		var b strings.Builder
		for i := range len(digits) {
			if i > 0 && (len(digits)-i)%group == 0 {
				b.WriteString(s.grouping)
			}
			b.WriteByte(digits[i])
		}
		digits = b.String()
	}
	if s.align == '=' {
		return prefix + r.pad(digits+rest, s.width-len(prefix), s.fill, '>')
	}
	return r.pad(prefix+digits+rest, s.width, s.fill, s.align)
}

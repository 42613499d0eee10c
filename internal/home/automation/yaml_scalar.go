package automation

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"latchkey/internal/wire"
)

// Core reads YAML 1.1, and the library 1.2, so plain scalars are resolved here.
// They differ on such as off (false), 010 (8), 17:30 (1050) and 1e3 (a string).
var (
	nullPattern  = regexp.MustCompile(`^(~|null|Null|NULL|)$`)
	truePattern  = regexp.MustCompile(`^(yes|Yes|YES|true|True|TRUE|on|On|ON)$`)
	falsePattern = regexp.MustCompile(`^(no|No|NO|false|False|FALSE|off|Off|OFF)$`)
	intPattern   = regexp.MustCompile(`^[-+]?(0b[01_]+|0x[\da-fA-F_]+|0[0-7_]*|[1-9][\d_]*(:[0-5]?\d)*)$`)
	floatPattern = regexp.MustCompile(`^([-+]?\d[\d_]*\.[\d_]*([eE][-+]\d+)?|\.\d[\d_]*([eE][-+]\d+)?|[-+]?\d[\d_]*(:[0-5]?\d)+\.[\d_]*)$`)
	// JSON has none of these.
	infinitePattern = regexp.MustCompile(`^([-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN))$`)
	// A date stays text on the way in, since that is all that JSON can carry to Core.
	datePattern = regexp.MustCompile(`^\d{4}-\d\d?-\d\d?([Tt \t]|$)`)
)

// maxNumberLength keeps the arithmetic cheap. No larger integer is in range for Core.
const maxNumberLength = 300

func scalar(node *yaml.Node) (wire.Raw, error) {
	text, tagged := node.Value, node.Style&yaml.TaggedStyle != 0
	switch {
	case tagged && node.Tag == "!!str", !tagged && node.Style != 0:
		return wire.AppendString(nil, text), nil
	case tagged && !slices.Contains([]string{"!!int", "!!float", "!!bool", "!!null"}, node.Tag):
		return nil, tagFault(node)
	case nullPattern.MatchString(text):
		return wire.Null(), nil
	case truePattern.MatchString(text), falsePattern.MatchString(text):
		return strconv.AppendBool(nil, truePattern.MatchString(text)), nil
	case !looksNumeric(text):
		return wire.AppendString(nil, text), nil
	}
	if number, ok := parseNumber(text); ok {
		return number, nil
	}
	return nil, fmt.Errorf("line %d: %.40s is not a number that Home Assistant can save; put it in quotes if it is text", node.Line, text)
}

func looksNumeric(text string) bool {
	return intPattern.MatchString(text) || floatPattern.MatchString(text) || infinitePattern.MatchString(text)
}

func parseNumber(text string) (wire.Raw, bool) {
	switch {
	case len(text) > maxNumberLength || infinitePattern.MatchString(text):
		return nil, false
	case wire.Raw(text).IsValid():
		_, err := strconv.ParseFloat(text, 64)
		return wire.Raw(text), err == nil
	}
	plain, sign := strings.TrimLeft(strings.ReplaceAll(text, "_", ""), "+-"), ""
	if text[0] == '-' {
		sign = "-"
	}
	if intPattern.MatchString(text) {
		total := new(big.Int)
		for i, digits := range strings.Split(plain, ":") {
			// Base 0 reads the prefixes 0b, 0x and 0. The parts after a colon are decimal.
			part, ok := new(big.Int).SetString(digits, min(i, 1)*10)
			if !ok {
				return nil, false
			}
			total.Mul(total, big.NewInt(60)).Add(total, part)
		}
		return wire.Raw(sign + total.String()), true
	}
	var total float64
	for digits := range strings.SplitSeq(plain, ":") {
		part, err := strconv.ParseFloat(digits, 64)
		if total = total*60 + part; err != nil || math.IsInf(total, 0) {
			return nil, false
		}
	}
	return wire.Raw(floatText(sign + strconv.FormatFloat(total, 'g', -1, 64))), true
}

// floatText spells a JSON number so that YAML 1.1 takes it for a float too: with a point, and a sign in the exponent.
func floatText(number string) string {
	mantissa, exponent, hasExponent := strings.Cut(strings.ToLower(number), "e")
	if !strings.Contains(mantissa, ".") {
		mantissa += ".0"
	}
	if !hasExponent {
		return mantissa
	}
	if exponent[0] != '-' && exponent[0] != '+' {
		exponent = "+" + exponent
	}
	return mantissa + "e" + exponent
}

// needsQuotes reports whether Core would read the text, left plain, as something else.
func needsQuotes(text string) bool {
	return nullPattern.MatchString(text) || truePattern.MatchString(text) || falsePattern.MatchString(text) ||
		looksNumeric(text) || datePattern.MatchString(text) || text == "<<" || text == "="
}

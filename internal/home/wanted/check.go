package wanted

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"latchkey/internal/wire"
)

// A check returns a value as its service takes it, or the reason against it.
type check func(given any, d Device) (checked any, reason string)

func (d Device) number(attribute string, otherwise float64) float64 {
	if n, err := strconv.ParseFloat(string(wire.Member(d.Attributes, attribute)), 64); err == nil {
		return n
	}
	return otherwise
}

func (d Device) flag(attribute string) bool {
	return wire.Member(d.Attributes, attribute).Kind() == 't'
}

func (d Device) list(attribute string) []string {
	var texts []string
	for item := range wire.Items(wire.Member(d.Attributes, attribute)) {
		if item.Kind() == '"' {
			texts = append(texts, wire.Text(item))
		}
	}
	return texts
}

// numberOf also takes a number in quotes, which is how a state shows one.
func numberOf(given any) (float64, bool) {
	text, isText := given.(string)
	if n, ok := given.(json.Number); ok {
		text = string(n)
	} else if !isText {
		return 0, false
	}
	n, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return n, err == nil && !math.IsInf(n, 0) && !math.IsNaN(n)
}

func between(low, high float64) check {
	return func(given any, _ Device) (any, string) {
		n, ok := numberOf(given)
		switch {
		case ok && n >= low && n <= high:
			return n, ""
		case math.IsInf(high, 1) && math.IsInf(low, -1):
			return nil, "must be a number"
		case math.IsInf(high, 1):
			return nil, fmt.Sprintf("must be a number of at least %v", low)
		default:
			return nil, fmt.Sprintf("must be a number from %v to %v", low, high)
		}
	}
}

// within takes a number between two of the device's attributes.
func within(low, high string) check {
	return func(given any, d Device) (any, string) {
		return between(d.number(low, math.Inf(-1)), d.number(high, math.Inf(1)))(given, d)
	}
}

// whole refuses a fraction, which Core would cut off.
func whole(inRange check) check {
	return func(given any, d Device) (any, string) {
		if n, ok := numberOf(given); ok && n != math.Trunc(n) {
			return nil, "must be a whole number"
		}
		return inRange(given, d)
	}
}

// numbers takes a list with one number, from 0, for each limit.
func numbers(limits ...float64) check {
	return func(given any, d Device) (any, string) {
		items, _ := given.([]any)
		if len(items) != len(limits) {
			return nil, fmt.Sprintf("must be a list of %d numbers", len(limits))
		}
		checked := make([]any, len(items))
		for i, item := range items {
			var reason string
			if checked[i], reason = between(0, limits[i])(item, d); reason != "" {
				return nil, fmt.Sprintf("item %d %s", i+1, reason)
			}
		}
		return checked, ""
	}
}

// boolean also takes "on" and "off", which is how some attributes show one.
func boolean(given any, _ Device) (any, string) {
	switch given {
	case true, "on":
		return true, ""
	case false, "off":
		return false, ""
	default:
		return nil, "must be true or false"
	}
}

// text also takes a number, such as a code that was sent without quotes.
func text(given any, _ Device) (any, string) {
	switch given := given.(type) {
	case string:
		return given, ""
	case json.Number:
		return string(given), ""
	default:
		return nil, "must be a string"
	}
}

// fittingText takes a text of a length that the device allows.
func fittingText(given any, d Device) (any, string) {
	checked, reason := text(given, d)
	written, _ := checked.(string)
	low, high := d.number("min", 0), d.number("max", 255)
	if length := float64(utf8.RuneCountInString(written)); reason == "" && (length < low || length > high) {
		return nil, fmt.Sprintf("must have %v to %v characters", low, high)
	}
	return checked, reason
}

// oneOf takes a choice in any letter case, and an exact match first.
func oneOf(choices ...string) check {
	return func(given any, d Device) (any, string) {
		checked, _ := text(given, d)
		word, isText := checked.(string)
		if isText && slices.Contains(choices, word) {
			return word, ""
		}
		if i := slices.IndexFunc(choices, func(choice string) bool { return strings.EqualFold(choice, word) }); isText && i >= 0 {
			return choices[i], ""
		}
		const listed = 30
		if len(choices) > listed {
			return nil, fmt.Sprintf("must be one of %s, and %d more", strings.Join(choices[:listed], ", "), len(choices)-listed)
		}
		return nil, "must be one of " + strings.Join(choices, ", ")
	}
}

// listedIn takes one of the choices in an attribute.
func listedIn(attribute string) check {
	return func(given any, d Device) (any, string) {
		choices := d.list(attribute)
		if len(choices) == 0 {
			return nil, "this device offers no choice of that"
		}
		return oneOf(choices...)(given, d)
	}
}

// perhapsListedIn is listedIn for a list that may be missing, as a player's sources are while it is off.
func perhapsListedIn(attribute string) check {
	return func(given any, d Device) (any, string) {
		if len(d.list(attribute)) == 0 {
			return text(given, d)
		}
		return listedIn(attribute)(given, d)
	}
}

// moment takes a text in one of the layouts. The first is shown as the example.
func moment(layouts ...string) check {
	return func(given any, _ Device) (any, string) {
		written, _ := given.(string)
		for _, layout := range layouts {
			if _, err := time.Parse(layout, written); err == nil {
				return written, ""
			}
		}
		return nil, "must be written like " + time.Date(2027, time.March, 14, 18, 30, 0, 0, time.UTC).Format(layouts[0])
	}
}

// duration takes seconds, or a text such as 0:05:00 that Core checks.
func duration(given any, d Device) (any, string) {
	if written, ok := given.(string); ok && strings.Contains(written, ":") {
		return written, ""
	}
	return between(0, math.Inf(1))(given, d)
}

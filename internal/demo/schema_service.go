package demo

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// The kinds in this file convert what they can, as those of Core's services do.

func (k kind) shownAs(selector string, settings object) kind {
	if settings == nil {
		settings = object{}
	}
	k.selector = object{selector: settings}
	return k
}

func (k kind) unlisted() kind {
	k.selector = nil
	return k
}

func anything() kind {
	return kind{parse: func(value any) (any, bool) { return value, true }}.shownAs("object", nil)
}

func text() kind {
	return kind{want: "a string", parse: func(value any) (any, bool) {
		switch value.(type) {
		case string, json.Number, bool:
			return pythonText(value), true
		}
		return nil, false
	}}.shownAs("text", object{"multiline": false, "multiple": false})
}

func boolean() kind {
	return kind{want: "a boolean", parse: func(value any) (any, bool) {
		if number, ok := value.(json.Number); ok {
			return numberOf(number) != 0, true
		}
		word := strings.ToLower(strings.TrimSpace(pythonText(value)))
		yes := slices.Contains([]string{"1", "true", "yes", "on", "enable"}, word)
		return yes, yes || slices.Contains([]string{"0", "false", "no", "off", "disable"}, word)
	}}.shownAs("boolean", nil)
}

func anyNumber() kind {
	return kind{want: "float", parse: func(value any) (any, bool) { return toNumber(value) }}.
		shownAs("number", object{"mode": "box", "step": "any"})
}

func between(low, high float64) kind {
	return kind{want: fmt.Sprintf("a number from %v to %v", low, high), parse: func(value any) (any, bool) {
		number, ok := toNumber(value)
		return number, ok && low <= number && number <= high
	}}.shownAs("number", object{"min": decimal(low), "max": decimal(high), "mode": "slider", "step": decimal(min(1, high/100))})
}

// clamped pulls a number into its range instead of refusing it.
func clamped(low, high float64) kind {
	k := between(low, high)
	k.parse = func(value any) (any, bool) {
		number, ok := toNumber(value)
		return math.Min(high, math.Max(low, number)), ok
	}
	return k
}

// tuple is a list of numbers, each from zero to its limit.
func tuple(limits ...float64) kind {
	return kind{want: fmt.Sprintf("%d numbers", len(limits)), parse: func(value any) (any, bool) {
		items, _ := value.([]any)
		if len(items) != len(limits) {
			return nil, false
		}
		numbers := make([]float64, len(items))
		for i, item := range items {
			number, ok := toNumber(item)
			if !ok || number < 0 || number > limits[i] {
				return nil, false
			}
			numbers[i] = number
		}
		return numbers, true
	}}.shownAs("object", nil)
}

func moment() kind {
	return kind{want: "a date and time", parse: func(value any) (any, bool) { return parseTime(textOf(value)) }}.
		shownAs("datetime", nil)
}

// oneOrMore takes a list, one item, or null for none.
func oneOrMore(k kind) kind {
	list := listOf(k)
	return kind{want: list.want, selector: k.selector, parse: func(value any) (any, bool) {
		switch value.(type) {
		case nil:
			return []string{}, true
		case []any:
			return list.parse(value)
		}
		return list.parse([]any{value})
	}}
}

func anEntityID() kind {
	return kind{want: "a valid entity ID", parse: func(value any) (any, bool) {
		id := strings.ToLower(textOf(value))
		return id, validEntityID(id)
	}}.shownAs("entity", nil)
}

// entityIDs takes a list, a string with commas, or an object whose keys are ids.
func entityIDs() kind {
	list := listOf(anEntityID())
	return kind{want: "valid entity IDs", parse: func(value any) (any, bool) {
		items := []any{}
		switch value := value.(type) {
		case string:
			for part := range strings.SplitSeq(value, ",") {
				items = append(items, strings.TrimSpace(part))
			}
		case object:
			for _, key := range slices.Sorted(maps.Keys(value)) {
				items = append(items, key)
			}
		case []string:
			return value, true
		default:
			return list.parse(value)
		}
		return list.parse(items)
	}}.shownAs("entity", object{"multiple": true})
}

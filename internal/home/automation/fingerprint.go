package automation

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"latchkey/internal/wire"
)

// Fingerprint is equal for two configs that say the same, whatever their ids.
// It overlooks what Core changes in saving one: the order of keys, the spelling
// of numbers, and the older names of the three parts and of a step's action.
func (c Config) Fingerprint() string {
	members := maps.Collect(wire.Members(wire.Raw(c)))
	delete(members, "id")
	for _, part := range parts {
		rename(members, otherSpelling(part), part)
	}
	return string(canonicalObject(members, func(key string) bool { return key == Actions }))
}

// stepHolders are the keys of a step, or of an option of choose, under which further steps can be.
var stepHolders = strings.Fields("sequence parallel then else choose default repeat")

// canonical spells a value in one way. With isSteps, its objects are steps.
func canonical(value wire.Raw, isSteps bool) wire.Raw {
	switch value.Kind() {
	case '[':
		return wire.MapArray(value, func(item wire.Raw) wire.Raw { return canonical(item, isSteps) })
	case '{':
		members := maps.Collect(wire.Members(value))
		if isSteps {
			rename(members, "service", "action")
		}
		return canonicalObject(members, func(key string) bool { return isSteps && slices.Contains(stepHolders, key) })
	case '"':
		return wire.AppendString(nil, wire.Text(value))
	case '0':
		if number, err := strconv.ParseFloat(string(value), 64); err == nil && strings.ContainsAny(string(value), ".eE") {
			return strconv.AppendFloat(nil, number, 'e', -1, 64)
		}
		return value
	default:
		return value
	}
}

func canonicalObject(members map[string]wire.Raw, holdsSteps func(key string) bool) wire.Raw {
	var o object
	for _, key := range slices.Sorted(maps.Keys(members)) {
		if value := members[key]; value.Kind() == '{' && slices.Contains(orderedKeys, key) {
			o.put(key, inOrder(value))
		} else {
			o.put(key, canonical(value, holdsSteps(key)))
		}
	}
	return o.encode()
}

// orderedKeys hold what a template can read. Variables are set in turn, and a template can loop over an object.
var orderedKeys = strings.Fields("variables trigger_variables input")

// inOrder is canonical, but keeps the order of keys at every depth.
func inOrder(value wire.Raw) wire.Raw {
	switch value.Kind() {
	case '{':
		return wire.MapObject(value, func(_ string, member wire.Raw) wire.Raw { return inOrder(member) })
	case '[':
		return wire.MapArray(value, inOrder)
	default:
		return canonical(value, false)
	}
}

// rename leaves both keys where both are given, which is a fault.
func rename(members map[string]wire.Raw, from, to string) {
	if members[from] != nil && members[to] == nil {
		members[to] = members[from]
		delete(members, from)
	}
}

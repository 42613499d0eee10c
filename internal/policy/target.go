package policy

import (
	"maps"
	"slices"
	"strings"
)

var targetPlaces = map[string]PlaceKind{"area_id": Area, "floor_id": Floor, "label_id": Label, "device_id": Device}

func isTargetKey(key string) bool {
	return key == "entity_id" || key == "exclude" || targetPlaces[key] != ""
}

// target is what a call is aimed at, before any of it is looked up.
type target struct {
	given    bool
	all      bool
	entities []string
	places   []term
	exclude  *target
}

// splitTarget gathers the target from both places where Core looks, and
// returns the data without it. For the same key the call's target wins.
func splitTarget(call Call) (target, map[string]any, error) {
	keys, data := map[string]any{}, map[string]any{}
	for key, value := range call.Data {
		if isTargetKey(key) {
			keys[key] = value
		} else {
			data[key] = value
		}
	}
	maps.Copy(keys, call.Target)
	t, err := parseTarget(keys, true)
	return t, data, err
}

func parseTarget(keys map[string]any, mayExclude bool) (target, error) {
	var t target
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		value := keys[key]
		var err error
		switch {
		case key == "entity_id":
			t.given, t.all = true, isKeyword(value, "all")
			if !t.all && !isKeyword(value, "none") {
				t.entities, err = ParseEntityIDs(key, value)
			}
		case targetPlaces[key] != "":
			t.given = true
			t.places, err = appendPlaces(t.places, key, value)
		case key == "exclude" && mayExclude:
			t.exclude, err = parseExclude(value)
		default:
			err = Invalidf("%q is not a key of a target.", key)
		}
		if err != nil {
			return target{}, err
		}
	}
	return t, nil
}

// asLists spells a target that parseTarget has accepted as Core's schema leaves it.
func asLists(keys map[string]any) map[string]any {
	spelled := map[string]any{}
	for key, value := range keys {
		switch v := value.(type) {
		case nil:
			value = []any{}
		case string:
			if key != "entity_id" && v != "none" {
				value = []any{v}
			}
		case map[string]any:
			if key == "exclude" {
				value = asLists(v)
			}
		}
		if ids, err := ParseEntityIDs(key, keys[key]); key == "entity_id" && err == nil {
			items := make([]any, len(ids))
			for i, id := range ids {
				items[i] = id
			}
			value = items
		}
		spelled[key] = value
	}
	return spelled
}

func parseExclude(value any) (*target, error) {
	keys, ok := value.(map[string]any)
	if !ok {
		return nil, Invalidf("exclude must be an object of target keys.")
	}
	t, err := parseTarget(keys, false)
	return &t, err
}

func isKeyword(value any, keyword string) bool {
	text, ok := value.(string)
	return ok && LowerASCII(text) == keyword
}

// ParseEntityIDs reads entity ids in each form that Core takes: a string with
// commas, a list, or an object whose keys are ids.
func ParseEntityIDs(field string, value any) ([]string, error) {
	var texts []string
	ok := true
	switch v := value.(type) {
	case string:
		texts = strings.Split(v, ",")
	case map[string]any:
		texts = slices.Sorted(maps.Keys(v))
	default:
		texts, ok = stringList(value)
	}
	for i := 0; ok && i < len(texts); i++ {
		texts[i], ok = ParseEntityID(texts[i])
	}
	if !ok {
		return nil, Invalidf("%s must hold entity ids, such as light.hall.", field)
	}
	return texts, nil
}

func stringList(value any) ([]string, bool) {
	items, ok := value.([]any)
	texts := make([]string, len(items))
	for i := 0; ok && i < len(items); i++ {
		texts[i], ok = items[i].(string)
	}
	return texts, ok
}

func appendPlaces(places []term, key string, value any) ([]term, error) {
	if value == nil || value == "none" {
		return places, nil
	}
	if _, single := value.(string); single {
		value = []any{value}
	}
	ids, ok := stringList(value)
	if !ok || len(ids) > maxTargetPlaces {
		return nil, Invalidf("%s must be an id, or a list of up to %d ids.", key, maxTargetPlaces)
	}
	for _, id := range ids {
		if id != "" { // It would match all that is in no place.
			places = append(places, term{targetPlaces[key], id})
		}
	}
	return places, nil
}

// maxTargetPlaces bounds the work of one call, which is places times entities.
const maxTargetPlaces = 256

// reaches reports whether Core would pick e for the target's "all" or places.
func (t *target) reaches(h *House, e *Entity) bool {
	if t.all {
		return true
	}
	return !e.Hidden && slices.ContainsFunc(t.places, func(place term) bool {
		if e.Categorized {
			return place.place == Label && slices.Contains(e.Labels, place.value)
		}
		return place.matches(h, e)
	})
}

// expandGroups replaces each group.* by its members at any depth, as Core
// does. Sending the members means that a later change of the group changes nothing.
// A Core that knows exclude also expands groups of locks before it subtracts.
func (h *House) expandGroups(ids []string, locksToo bool) []string {
	var expanded []string
	seen := map[string]bool{}
	var visit func(ids []string)
	visit = func(ids []string) {
		for _, id := range ids {
			if seen[id] {
				continue
			}
			seen[id] = true
			if e := h.entity(id); Domain(id) == "group" || locksToo && Domain(id) == "lock" && len(e.Members) > 0 {
				visit(e.Members)
			} else if e.Live {
				expanded = append(expanded, id)
			}
		}
	}
	visit(ids)
	return expanded
}

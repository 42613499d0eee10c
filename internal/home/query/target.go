package query

import (
	"maps"
	"slices"

	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// AllEntities stands for every entity among those of a target that is to be explained.
const AllEntities = "all"

// maxExplained bounds the work of ExplainTarget, which searches the home for each id.
const maxExplained = 256

// A Target names entities and places to ask about. Nothing is done to them.
type Target struct {
	IDs     map[RegistryKind][]string
	Exclude *Target
}

// Resolving says how far a target reaches.
type Resolving struct {
	// ExpandGroups puts members in the place of their group.
	ExpandGroups bool
	// PrimaryOnly keeps places from reaching entities that have a category.
	PrimaryOnly bool
}

// TargetKinds lists what a target can name, in Core's order.
func TargetKinds() []RegistryKind {
	return []RegistryKind{EntityRegistry, DeviceRegistry, AreaRegistry, FloorRegistry, LabelRegistry}
}

func (r *Reader) targetView(c policy.Caller) (*targetView, error) {
	return guard.Read(r.guard, &c, func(house *mirror.House) (*targetView, error) { return newTargetView(house, c.Access), nil })
}

// ExtractTarget returns what a target leads to in the caller's view of the home, and which of its places are not there.
func (r *Reader) ExtractTarget(c policy.Caller, t Target, how Resolving) (wire.Raw, error) {
	v, err := r.targetView(c)
	if err != nil {
		return nil, err
	}
	reached := v.extract(t, how)
	reply := map[string][]string{
		"referenced_entities": sortedIDs(reached.entities()), "referenced_devices": sortedIDs(reached.devices), "referenced_areas": sortedIDs(reached.areas),
	}
	for kind := range v.places {
		reply["missing_"+string(kind)+"s"] = slices.DeleteFunc(sortedIDs(setOf(t.IDs[kind])), func(id string) bool {
			return v.has(kind, id) || kind == DeviceRegistry && len(v.splits[id]) > 0
		})
	}
	return wire.Marshal(reply), nil
}

// ExplainTarget returns what each id of a target leads to in the caller's view, and what each excluded id takes out.
func (r *Reader) ExplainTarget(c policy.Caller, t Target, how Resolving) (wire.Raw, error) {
	included, excluded := t.items(), t.Exclude.items()
	if len(included)+len(excluded) > maxExplained {
		return nil, policy.Invalidf("A target to explain may have %d ids.", maxExplained)
	}
	v, err := r.targetView(c)
	if err != nil {
		return nil, err
	}
	includes, excludes, entities := []any{}, []any{}, make([][]string, len(included))
	for i, item := range included {
		reached := reach{named: setOf(v.live)}
		if item != (targetItem{EntityRegistry, AllEntities}) {
			reached = v.resolve(item.target(), how, false)
		}
		entities[i] = sortedIDs(reached.entities())
		includes = append(includes, item.with(map[string]any{
			"entities": entities[i], "referenced_areas": sortedIDs(reached.areas), "referenced_devices": sortedIDs(reached.devices),
		}))
	}
	for _, item := range excluded {
		out, removed := v.resolve(item.target(), how, true).entities(), []any{}
		for i, from := range included {
			if ids := slices.DeleteFunc(slices.Clone(entities[i]), func(id string) bool { return !out[id] }); len(ids) > 0 {
				removed = append(removed, from.with(map[string]any{"entities": ids}))
			}
		}
		excludes = append(excludes, item.with(map[string]any{"removed": removed}))
	}
	return wire.Marshal(map[string]any{"includes": includes, "excludes": excludes}), nil
}

// NeedTarget takes the [Target] under target, and expand_group. For a narrow caller,
// Core is asked about the readable entities that the target leads to in its view.
var NeedTarget = Need{check: func(a *asking) error {
	t, _ := a.given["target"].(Target)
	expand := a.given["expand_group"] != false
	a.sent["target"], a.sent["expand_group"] = t.inCoreTerms(), expand
	a.look(func(house *mirror.House) {
		if access := a.caller.Access; !access.ReadsAll() {
			reached := newTargetView(house, access).extract(t, Resolving{ExpandGroups: expand, PrimaryOnly: true}).entities()
			maps.DeleteFunc(reached, func(id string, _ bool) bool { return !access.CanRead(&house.House, id) })
			a.sent["target"], a.sent["expand_group"] = map[string]any{"entity_id": sortedIDs(reached)}, false
		}
	})
	return nil
}}

func (t *Target) inCoreTerms() map[string]any {
	keys := map[string]any{}
	for kind, ids := range t.IDs {
		if len(ids) > 0 {
			keys[kind.IDKey()] = ids
		}
	}
	if t.Exclude != nil {
		keys["exclude"] = t.Exclude.inCoreTerms()
	}
	return keys
}

// targetItem is one id of a target.
type targetItem struct {
	kind RegistryKind
	id   string
}

// items lists a target's own ids in Core's order. t may be nil.
func (t *Target) items() (items []targetItem) {
	if t == nil {
		return nil
	}
	for _, kind := range TargetKinds() {
		for _, id := range sortedIDs(setOf(t.IDs[kind])) {
			items = append(items, targetItem{kind, id})
		}
	}
	return items
}

func (i targetItem) target() Target { return Target{IDs: map[RegistryKind][]string{i.kind: {i.id}}} }

func (i targetItem) with(members map[string]any) map[string]any {
	members["type"], members["id"] = i.kind, i.id
	return members
}

// sortedIDs never returns nil, which is no list in JSON.
func sortedIDs(set map[string]bool) []string {
	return append([]string{}, slices.Sorted(maps.Keys(set))...)
}

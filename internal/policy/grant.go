package policy

import (
	"fmt"
	"slices"
	"strings"
)

// Limits on a grant.
const (
	maxGrantEntries   = 5000
	maxSelectorLength = 512
	maxEventLength    = 64 // Core's own limit
)

// MaxTemplateLength is the most bytes that an entry of templates may have.
const MaxTemplateLength = 16 << 10

// Grant says what a key opens. An empty one gives nothing.
type Grant struct {
	Read      []string `json:"read,omitempty" doc:"Selectors of entities that may be seen"`
	Control   []string `json:"control,omitempty" doc:"Selectors of entities that may be seen and operated"`
	Deny      []string `json:"deny,omitempty" doc:"Selectors of entities to leave out, whatever else matches"`
	Set       []string `json:"set,omitempty" doc:"Selectors of entities whose state record may be written"`
	Services  []string `json:"services,omitempty" doc:"Services without an entity target that may be called"`
	Events    []string `json:"events,omitempty" doc:"Custom event types that may be heard"`
	Fire      []string `json:"fire,omitempty" doc:"Custom event types that may be fired"`
	Templates []string `json:"templates,omitempty" doc:"Exact template texts that may be rendered"`
	Endpoints []string `json:"endpoints,omitempty" doc:"Prefixes from the setting endpoint_access that may be used"`
}

// List names one of a grant's lists.
type List string

// The lists of a grant, spelled as in JSON.
const (
	Read      List = "read"
	Control   List = "control"
	Deny      List = "deny"
	Set       List = "set"
	Services  List = "services"
	Events    List = "events"
	Fire      List = "fire"
	Templates List = "templates"
	Endpoints List = "endpoints"
)

var (
	selectorLists = []List{Read, Control, Deny, Set}
	namedLists    = []List{Services, Events, Fire, Templates, Endpoints}
)

func (g *Grant) list(name List) *[]string {
	return map[List]*[]string{
		Read: &g.Read, Control: &g.Control, Deny: &g.Deny, Set: &g.Set,
		Services: &g.Services, Events: &g.Events, Fire: &g.Fire, Templates: &g.Templates, Endpoints: &g.Endpoints,
	}[name]
}

// Fault is one thing wrong with a grant. Field is such as "control[1]".
type Fault struct {
	Field, Reason string
}

// JoinFaults writes the first few faults on one line.
func JoinFaults(faults []Fault) string {
	const shown = 10
	var texts []string
	for _, fault := range faults[:min(len(faults), shown)] {
		texts = append(texts, fault.Field+": "+fault.Reason)
	}
	if len(faults) > shown {
		texts = append(texts, "and more")
	}
	return strings.Join(texts, "; ")
}

// Resolver turns the id or name of a place into its id.
type Resolver func(kind PlaceKind, idOrName string) (id string, err error)

// Normalize returns g as it is stored: in one spelling, without repeats, and
// with places named by id. It reports every fault.
func (g Grant) Normalize(resolve Resolver) (Grant, []Fault) {
	var out Grant
	var faults []Fault
	for _, name := range slices.Concat(selectorLists, namedLists) {
		entries, kept := *g.list(name), out.list(name)
		if len(entries) > maxGrantEntries {
			faults = append(faults, Fault{string(name), fmt.Sprintf("a list may have %d entries", maxGrantEntries)})
			continue
		}
		for i, entry := range entries {
			entry, err := normalizeEntry(name, entry, resolve)
			if err != nil {
				faults = append(faults, Fault{fmt.Sprintf("%s[%d]", name, i), err.Error()})
			} else if !slices.Contains(*kept, entry) {
				*kept = append(*kept, entry)
			}
		}
	}
	return out, faults
}

func normalizeEntry(list List, entry string, resolve Resolver) (string, error) {
	switch list {
	case Services:
		name := LowerASCII(strings.TrimSpace(entry))
		if !isDottedName(name) {
			return "", fmt.Errorf("%q is not the exact name of a service, such as notify.notify", entry)
		}
		return name, checkNameable(name)
	case Events, Fire:
		entry = strings.TrimSpace(entry)
		if entry == "" || len(entry) > maxEventLength || strings.Contains(entry, "*") {
			return "", fmt.Errorf("an event type is an exact name of 1 to %d characters", maxEventLength)
		}
		if IsCoreEvent(entry) {
			return "", fmt.Errorf("%s is one of Home Assistant's own event types; only custom events can be listed", entry)
		}
		return entry, nil
	case Endpoints:
		entry = strings.TrimSuffix(strings.TrimSpace(entry), "/")
		return entry, CheckEndpointPrefix(entry)
	case Templates:
		if strings.TrimSpace(entry) == "" || len(entry) > MaxTemplateLength {
			return "", fmt.Errorf("a template has 1 to %d bytes", MaxTemplateLength)
		}
		return entry, nil
	default:
		return resolveSelector(entry, resolve)
	}
}

func resolveSelector(text string, resolve Resolver) (string, error) {
	s, err := parseSelector(text)
	if err != nil {
		return "", err
	}
	for i, t := range s {
		if t.place == "" {
			continue
		}
		if s[i].value, err = resolve(t.place, t.value); err != nil {
			return "", err
		}
	}
	// An id can be longer than its name, and a stored grant that does not parse gives nothing.
	_, err = parseSelector(s.String())
	return s.String(), err
}

// Rename returns g with exact entity ids replaced as renames says, old id to
// new, and whether any was.
func (g Grant) Rename(renames map[string]string) (Grant, bool) {
	changed := false
	for _, name := range selectorLists {
		entries := slices.Clone(*g.list(name))
		for i, entry := range entries {
			s, _ := parseSelector(entry)
			for j, t := range s {
				if to, ok := renames[t.value]; ok && t.place == "" {
					s[j].value = to
					entries[i], changed = s.String(), true
				}
			}
		}
		*g.list(name) = entries
	}
	return g, changed
}

// Scopes returns the device scopes that g needs. Even an empty grant gets
// devices:read, so that a client starts and finds an empty home.
func (g Grant) Scopes() Scopes {
	if len(g.Control)+len(g.Set)+len(g.Services)+len(g.Fire) > 0 {
		return DevicesRead | DevicesWrite
	}
	return DevicesRead
}

package policy

import (
	"errors"
	"fmt"
	"slices"

	"latchkey/internal/problem"
)

// maxNeeds bounds what one refusal records, and what one step allows.
const maxNeeds = 200

// Asked is all that a request needs of a grant, whether or not its caller held it.
type Asked struct {
	Needs []Need `json:"needs,omitempty"`
	// Obstacle says why no entry would get the request through.
	Obstacle string `json:"obstacle,omitempty"`
	// WholeHome is true when a whole-home grant would.
	WholeHome bool `json:"whole_home,omitempty"`
	// Absent is the service, when the obstacle is that Core had none of that name. Its data was then not read.
	Absent string `json:"absent,omitempty"`
}

// IsZero reports whether nothing is known of the request.
func (a Asked) IsZero() bool { return len(a.Needs) == 0 && a.Obstacle == "" }

// EmptyTarget is the obstacle for a place that holds nothing suitable, or only what is hidden.
const EmptyTarget = "Its target holds nothing that this action works on."

// Asked plans a call as if a had been given every entry, short of the whole home, and notes each that it uses.
func (a *Access) Asked(h *House, call Call) (asked Asked) {
	name := call.Name()
	if rule := ruleFor(name); rule == nil && !isScriptService(name) || rule != nil && rule.unbounded && !a.controlsAll {
		asked.Needs = []Need{{string(Services), name}}
	}
	generous := *Everything().bounds[0][0]
	generous.readsAll, generous.controlsAll = a.readsAll, a.controlsAll
	_, err := newAccess([][]*rules{{&generous}}).plan(h, call, &asked.Needs)
	refusal, refused := errors.AsType[*Refusal](err)
	switch {
	case len(asked.Needs) > maxNeeds:
		return Asked{Obstacle: tooManyNeeds, WholeHome: true}
	case err == nil, refused && len(refusal.Entities) > 0: // That entity is among the needs, and is judged with them.
	case errors.Is(err, ErrNoSuchService) && isDottedName(name):
		asked.Obstacle, asked.Absent = ErrNoSuchService.Message, name
	case !refused:
		asked.Obstacle = problem.Of(err).Message
	case refusal.Code == CodeEmptyTarget:
		asked.Obstacle = EmptyTarget
	default:
		asked.Obstacle, asked.WholeHome = refusal.Reason(), refusal.Code != CodeNoSuchEntity
	}
	return asked
}

var tooManyNeeds = fmt.Sprintf("It needs more than %d entries. Give the token rooms instead.", maxNeeds)

func (p *planner) note(list List, entries ...string) {
	if p.asked == nil {
		return
	}
	for _, entry := range entries {
		if need := (Need{string(list), entry}); len(*p.asked) <= maxNeeds && !slices.Contains(*p.asked, need) {
			*p.asked = append(*p.asked, need)
		}
	}
}

// notePlaces notes the narrowest selectors for a target's places, such as "area:kitchen & light.*".
func (p *planner) notePlaces(rule *serviceRule, t target, reached []string) {
	if p.asked == nil {
		return
	}
	for _, id := range reached {
		// Turning on a room is no reason to be given its scripts or its garage door.
		if slices.Contains(t.entities, id) || rule.targetDomain == anyDomain && p.house.Guarded(id) {
			continue
		}
		kind := term{value: Domain(id) + ".*"}
		if t.all {
			p.note(p.targetList(), kind.value)
		}
		for _, place := range t.places {
			switch {
			case !place.matches(p.house, p.house.entity(id)):
			case p.house.SharesGuardedDevice(id) || rule.targetDomain == anyDomain && Domain(id) == "cover":
				p.note(p.targetList(), id)
			default:
				p.note(p.targetList(), selector{place, kind}.String())
			}
		}
	}
}

// NeedFor is [Caller.Need] for a request that would go on to need an entry of a list.
func (c Caller) NeedFor(scopes Scopes, list List, entry string) error {
	err := c.Need(scopes)
	need := Need{string(list), entry}
	if need.IsEntity() {
		need.Value, _ = ParseEntityID(entry)
	}
	if refusal, ok := errors.AsType[*Refusal](err); ok && need.IsEntry() {
		refusal.Asked.Needs = []Need{need}
	}
	return err
}

// WholeHomeFor returns what every route of a scope needs besides, if that is the whole home.
func WholeHomeFor(scopes Scopes) (Need, bool) {
	if scopes&(AutomationsWrite|AreasWrite|PluginsWrite) != 0 {
		return Need{string(Control), WholeHome}, true
	}
	return Need{string(Read), WholeHome}, scopes&(AutomationsRead|PluginsRead) != 0
}

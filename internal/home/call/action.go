package call

import (
	"context"
	"maps"
	"slices"
	"strings"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Action is a service as one caller could call it on one entity.
type Action struct {
	// Name is such as light.turn_on.
	Name string
	// ReadOnly is true when it only answers.
	ReadOnly bool
	Fields   []ActionField
}

// Actions returns what the caller could call on an entity, by name. With no
// entity it returns what it could call that takes none, such as notifiers.
// The planner is asked about each, so the list cannot differ from what is allowed.
func (s *Sender) Actions(c policy.Caller, entity string) ([]Action, error) {
	return guard.Read(s.guard, &c, func(house *mirror.House) ([]Action, error) {
		var state *wire.State
		var ids []string
		if entity != "" {
			id, ok := policy.ParseEntityID(entity)
			if !ok {
				return nil, homeerr.ErrNotFound
			}
			if err := s.guard.NeedEntity(house, c, "read_state", id); err != nil {
				return nil, err
			}
			state, ids = redact.State(house, c.Access, house.State(id)), []string{id}
		}
		var actions []Action
		for _, name := range slices.Sorted(maps.Keys(house.Services)) {
			if !suits(house, name, state) {
				continue
			}
			call := callOf(house, name, ids, nil)
			plan, err := c.Access.Plan(&house.House, call)
			if err == nil && c.Scopes.Has(call.Scope()) {
				actions = append(actions, Action{name, plan.ReadOnly, fieldsOf(house, c.Access, call, state)})
			}
		}
		return actions, nil
	})
}

// suits reports whether a service is one for this entity, or for none if state is nil.
func suits(house *mirror.House, name string, state *wire.State) bool {
	service := house.Services[name]
	switch {
	case state == nil:
		return !service.HasTarget && policy.Domain(name) != "script"
	case runsScript(house, name, state.ID):
		return true
	case policy.Domain(state.ID) == "group":
		return slices.Contains([]string{"homeassistant.turn_on", "homeassistant.turn_off", "homeassistant.toggle"}, name)
	default:
		return service.HasTarget && policy.Domain(name) == policy.Domain(state.ID) && policy.HasFeatures(house.Entities[state.ID].Features, service.Features)
	}
}

// runsScript reports whether name is the own service of the script with this id.
func runsScript(house *mirror.House, name, id string) bool {
	object, isScript := strings.CutPrefix(name, "script.")
	if entity, registered := house.Scripts[object]; registered {
		return isScript && entity == id
	}
	return isScript && name == id
}

func callOf(house *mirror.House, name string, ids []string, data map[string]any) policy.Call {
	domain, service, _ := strings.Cut(name, ".")
	call := policy.Call{Domain: domain, Service: service, Data: data, Strict: true}
	// A script's own service takes no target: it would become a variable.
	if len(ids) > 1 || len(ids) == 1 && !runsScript(house, name, ids[0]) {
		call.Target = map[string]any{"entity_id": strings.Join(ids, ",")}
	}
	return call
}

// Performance asks for an action on some entities, on those of an area, or on none.
type Performance struct {
	Action   string
	Entities []string
	// Area is an id.
	Area string
	Data map[string]any
	// ReadOnly refuses an action that can change something.
	ReadOnly bool
}

// Perform is CallAndCollect for those who do not know Core's habits. It asks
// for a response where there is one, and refuses an entity that is missing or of
// another domain, which Core would pass over in silence.
func (s *Sender) Perform(ctx context.Context, c policy.Caller, p Performance) (Result, []*wire.State, error) {
	name, ids := strings.ToLower(strings.TrimSpace(p.Action)), slices.Clone(p.Entities)
	for i, text := range ids {
		var ok bool
		if ids[i], ok = policy.ParseEntityID(text); !ok {
			return Result{}, nil, policy.Invalidf("An entity id looks like light.hall.")
		}
		domain, own := policy.Domain(name), policy.Domain(ids[i])
		if policy.IsStandardService(name) && domain != own && domain != "homeassistant" && own != "group" {
			return Result{}, nil, policy.Invalidf("%s is not an action for %s entities.", name, own)
		}
	}
	call, err := guard.Read(s.guard, &c, func(house *mirror.House) (Call, error) {
		service := house.Services[name]
		return Call{callOf(house, name, ids, p.Data), service != nil && service.CanRespond}, nil
	})
	if err != nil {
		domain, service, _ := strings.Cut(name, ".")
		target := map[string]any{"entity_id": strings.Join(ids, ",")}
		return Result{}, nil, s.unsent(c, policy.Call{Domain: domain, Service: service, Target: target}, err)
	}
	if p.ReadOnly && call.Scope() != policy.DevicesRead {
		return Result{}, nil, homeerr.ErrNotReadOnly
	}
	if p.Area != "" {
		call.Target = maps.Collect(maps.All(call.Target))
		call.Target["area_id"] = p.Area
	}
	return s.CallAndCollect(ctx, c, call)
}

package guard

import (
	"fmt"
	"slices"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
)

// refusalsPerRequest bounds the rows for one request that names many hidden entities.
const refusalsPerRequest = 10

// NeedEntity returns ErrNotFound unless the entity has a state that the caller may read.
func (g *Guard) NeedEntity(house *mirror.House, c policy.Caller, action, id string) error {
	r := c.Access.CheckRead(&house.House, id)
	if r == nil {
		return nil
	}
	if !c.Access.ReadsAll() {
		_ = g.Refuse(c, action, "", r)
	}
	return homeerr.ErrNotFound
}

// KeepReadable drops the ids that the caller may not read, and records that it asked.
func (g *Guard) KeepReadable(house *mirror.House, c policy.Caller, action string, ids []string) []string {
	refused := 0
	return slices.DeleteFunc(slices.Clone(ids), func(id string) bool {
		if c.Access.CanRead(&house.House, id) {
			return false
		}
		if refused++; refused <= refusalsPerRequest {
			_ = g.NeedEntity(house, c, action, id)
		}
		return true
	})
}

// NeedControl returns ErrNotFound for an entity that is hidden or missing, and a refusal for one that may only be read.
func (g *Guard) NeedControl(house *mirror.House, c policy.Caller, action, id string) error {
	refusal := c.Access.CheckControl(&house.House, id)
	switch {
	case refusal == nil:
		return nil
	case c.Access.CheckRead(&house.House, id) == nil:
		return g.Refuse(c, action, "", refusal)
	case !c.Access.ReadsAll():
		_ = g.Refuse(c, action, "", refusal)
	}
	return homeerr.ErrNotFound
}

// NeedWholeHome refuses a caller who does not control everything.
func (g *Guard) NeedWholeHome(c policy.Caller, action string) error {
	if c.Access.ControlsAll() {
		return nil
	}
	return g.refuseNarrow(c, action, policy.Control, "controls")
}

// NeedWholeView refuses a caller from whom anything is hidden.
func (g *Guard) NeedWholeView(c policy.Caller, action string) error {
	if c.Access.ReadsAll() {
		return nil
	}
	return g.refuseNarrow(c, action, policy.Read, "reads")
}

func (g *Guard) refuseNarrow(c policy.Caller, action string, list policy.List, verb string) error {
	return g.Refuse(c, action, "", &policy.Refusal{
		Code:    policy.CodeNeedsWholeHome,
		Message: fmt.Sprintf("This can reach past a grant, so it needs one that %s the whole home: %q under %s, and nothing under deny.", verb, policy.WholeHome, list),
		Missing: policy.Need{Kind: string(list), Value: policy.WholeHome},
	})
}

// EntityOf returns the id of a readable entity of one domain, or ErrNotFound.
func (g *Guard) EntityOf(c policy.Caller, action, domain, text string) (string, error) {
	return Read(g, &c, func(house *mirror.House) (string, error) {
		id, ok := policy.ParseEntityID(text)
		if !ok || policy.Domain(id) != domain {
			return "", homeerr.ErrNotFound
		}
		return id, g.NeedEntity(house, c, action, id)
	})
}

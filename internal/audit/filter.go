package audit

import (
	"strings"
	"time"

	"latchkey/internal/policy"
)

// Filter selects the rows that match all of its fields, exactly. A zero field
// matches every row.
type Filter struct {
	ActorID   string
	Source    string
	Address   string
	Door      string
	Action    string // or several, with commas between
	Outcome   Outcome
	EntityID  string
	ContextID string
	Tenant    policy.TenantID

	// Since is inclusive and Until is not. A folded row matches when the time
	// from its first refusal to its last overlaps them.
	Since, Until time.Time

	Limit, Offset int
}

// selection is a filter as SQL. Rows are named a.
type selection struct {
	from       string
	time, id   string // the columns that the chosen index is sorted by
	conditions []string
	args       []any
}

func (s *selection) where(condition string, args ...any) {
	s.conditions = append(s.conditions, condition)
	s.args = append(s.args, args...)
}

func (s *selection) sql() string {
	if len(s.conditions) == 0 {
		return " FROM " + s.from
	}
	return " FROM " + s.from + " WHERE " + strings.Join(s.conditions, " AND ")
}

// selection names its index, most selective first. The planner has no
// statistics to choose by, since gathering them would write to the disk.
func (f Filter) selection() selection {
	s := selection{from: "audit a INDEXED BY ", time: "a.time", id: "a.id"}
	switch {
	case f.ContextID != "":
		s.from += "audit_by_context"
		s.where("a.context_id <> ''")
		if f.EntityID != "" {
			s.where("EXISTS (SELECT 1 FROM audit_entities WHERE entity_id = ? AND time = a.time AND audit_id = a.id)", f.EntityID)
		}
	case f.EntityID != "":
		s = selection{from: "audit_entities e CROSS JOIN audit a ON a.id = e.audit_id", time: "e.time", id: "e.audit_id"}
		s.where("e.entity_id = ?", f.EntityID)
	case f.Tenant != "":
		s.from += "audit_by_tenant"
		s.where("a.tenant <> ''")
	case f.Outcome != "" && f.Outcome != Allowed:
		s.from += "audit_by_outcome"
		s.where("a.outcome <> 'allowed'")
	case f.ActorID != "":
		s.from += "audit_by_actor"
	case f.Address != "":
		s.from += "audit_by_address"
	case f.Action != "":
		s.from += "audit_by_action"
	default:
		s.from += "audit_by_time"
	}

	for _, field := range []struct{ column, value string }{
		{"actor_id", f.ActorID},
		{"source", f.Source},
		{"address", f.Address},
		{"door", f.Door},
		{"outcome", string(f.Outcome)},
		{"context_id", f.ContextID},
		{"tenant", string(f.Tenant)},
	} {
		if field.value != "" {
			s.where("a."+field.column+" = ?", field.value)
		}
	}
	if actions := strings.Split(f.Action, ","); len(actions) > 1 {
		s.where("a.action IN (SELECT value FROM json_each(?))", jsonList(actions))
	} else if f.Action != "" {
		s.where("a.action = ?", f.Action)
	}
	if !f.Since.IsZero() {
		s.where(s.time+" >= ?", f.Since.Add(-foldWindow).UnixMicro())
		// The first test is answered by the index, and spares most rows the second.
		s.where("("+s.time+" >= ? OR a.last_time >= ?)", f.Since.UnixMicro(), f.Since.UnixMicro())
	}
	if !f.Until.IsZero() {
		s.where(s.time+" < ?", f.Until.UnixMicro())
	}
	return s
}

package survey

import (
	"slices"
	"strings"

	"latchkey/internal/audit"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/policy"
)

// RedactAuditRow returns a row as the caller may see it. To one who does not
// read the whole home, a row that touches anything hidden shows who acted and
// when, but not on what.
func (s *Surveyor) RedactAuditRow(c policy.Caller, row audit.Row) audit.Row {
	if c.Access.ReadsAll() {
		return row
	}
	readable := s.guard.ReaderFor(c)
	hidden := func(id string) bool { return !readable(id) }
	// Hidden effects go without a trace, so a script's row does not tell whether it reaches further.
	row.Effects = slices.DeleteFunc(slices.Clone(row.Effects), hidden)
	shown := s.guard.MentionsFor(c)
	mentionsHidden := slices.ContainsFunc(policy.DottedNames(nil, row.Subject+" "+row.Reason+" "+row.MissingValue),
		func(name string) bool { return !shown(name) })
	// Core's own words for a failure may hold an entity's name in place of its id.
	if row.Outcome == audit.Failed {
		row.Reason = ""
	}
	if describesSetup(row.Action) && row.Outcome != audit.Refused {
		row.Subject, row.Reason = "", ""
	}
	if mentionsHidden || slices.ContainsFunc(row.Entities, hidden) {
		row.Entities = slices.DeleteFunc(slices.Clone(row.Entities), hidden)
		row.Subject, row.Code, row.Reason, row.MissingKind, row.MissingValue = "", "", "", "", ""
	}
	return row
}

// describesSetup reports whether an audit row's subject and reason name an area, a
// scene, an automation or the like, which no entity id stands for.
func describesSetup(action string) bool {
	kind, _, _ := strings.Cut(action, ".")
	return action == guard.ActionMove || action == guard.ActionCreateScene ||
		slices.Contains([]string{"area", "automation", "automation_group", "plugin", "webhook"}, kind)
}

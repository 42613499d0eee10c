package home

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"latchkey/internal/audit"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
)

// refusalsPerRequest bounds the rows for one request that names many hidden entities.
const refusalsPerRequest = 10

// CountRead counts a read that the gate has not seen, such as one on an open socket.
func (h *Home) CountRead(c policy.Caller) {
	h.audit.CountRead(audit.Actor{Source: string(c.Source), ID: c.ID, Name: c.Name})
}

// Refuse puts err on record if it is a *policy.Refusal, and returns it.
func (h *Home) Refuse(c policy.Caller, action, subject string, err error) error {
	if r := (*policy.Refusal)(nil); errors.As(err, &r) {
		h.audit.Refuse(audit.Entry{
			Actor: audit.ActorOf(c), Door: c.Door, Action: action, Subject: subject, Entities: r.Entities,
			Code: r.Code, Reason: r.Reason(), MissingKind: r.Missing.Kind, MissingValue: r.Missing.Value,
		})
	}
	return err
}

// begin puts a change on record. Nothing is sent to Core unless it succeeds.
func (h *Home) begin(ctx context.Context, c policy.Caller, action, subject string, entities []string) (*audit.Pending, error) {
	pending, err := h.audit.Begin(ctx, audit.Entry{
		Actor: audit.ActorOf(c), Door: c.Door, Action: action, Subject: subject, Entities: entities,
	})
	if err != nil && ctx.Err() == nil {
		h.logger.Error("refusing a change that cannot be audited", "action", action, "error", err)
		return nil, fmt.Errorf("%w: %w", ErrUnrecorded, err)
	}
	return pending, err
}

// needEntity returns ErrNotFound unless the entity has a state that the caller may read.
func (h *Home) needEntity(house *mirror.House, c policy.Caller, action, id string) error {
	r := c.Access.CheckRead(&house.House, id)
	if r == nil {
		return nil
	}
	if !c.Access.ReadsAll() {
		_ = h.Refuse(c, action, "", r)
	}
	return ErrNotFound
}

// keepReadable drops the ids that the caller may not read, and records that it asked.
func (h *Home) keepReadable(house *mirror.House, c policy.Caller, action string, ids []string) []string {
	refused := 0
	return slices.DeleteFunc(slices.Clone(ids), func(id string) bool {
		if c.Access.CanRead(&house.House, id) {
			return false
		}
		if refused++; refused <= refusalsPerRequest {
			_ = h.needEntity(house, c, action, id)
		}
		return true
	})
}

// RedactAuditRow returns a row as the caller may see it. To one who does not
// read the whole home, a row that touches anything hidden shows who acted and
// when, but not on what.
func (h *Home) RedactAuditRow(c policy.Caller, row audit.Row) audit.Row {
	if c.Access.ReadsAll() {
		return row
	}
	readable := h.readerFor(c)
	hidden := func(id string) bool { return !readable(id) }
	shown := h.mentionsFor(c)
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

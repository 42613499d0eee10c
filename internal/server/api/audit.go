package api

import (
	"net/http"
	"net/netip"
	"slices"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// AuditRow is one record of the audit log. Its names are those of the CSV export.
type AuditRow struct {
	ID           int64         `json:"id"`
	Time         time.Time     `json:"time"`
	LastTime     time.Time     `json:"last_time" doc:"When a refusal was last repeated"`
	Count        int           `json:"count" doc:"How many equal refusals the row stands for"`
	Source       string        `json:"source"`
	ActorID      string        `json:"actor_id"`
	ActorName    string        `json:"actor_name"`
	Address      string        `json:"address"`
	Door         string        `json:"door"`
	Action       string        `json:"action"`
	Subject      string        `json:"subject"`
	Entities     []string      `json:"entities" nullable:"false"`
	Outcome      audit.Outcome `json:"outcome" enum:"allowed,refused,failed"`
	Code         string        `json:"code"`
	Reason       string        `json:"reason"`
	MissingKind  string        `json:"missing_kind" doc:"The list of a grant, or scopes, that lacked an entry"`
	MissingValue string        `json:"missing_value" doc:"The entry that would have allowed the request"`
	ContextID    string        `json:"context_id" doc:"Home Assistant's context id"`
	Tenant       string        `json:"tenant" doc:"The slug of the tenant in or on which it was done"`
	Effects      []string      `json:"effects" nullable:"false" doc:"The further entities that a scene, script or automation went on to act on"`
}

func showRow(row audit.Row) AuditRow {
	return AuditRow{
		ID: row.ID, Time: row.Time, LastTime: row.LastTime, Count: row.Count,
		Source: row.Actor.Source, ActorID: row.Actor.ID, ActorName: row.Actor.Name, Address: row.Actor.Address,
		Door: row.Door, Action: row.Action, Subject: row.Subject, Entities: orEmpty(row.Entities),
		Outcome: row.Outcome, Code: row.Code, Reason: row.Reason,
		MissingKind: row.MissingKind, MissingValue: row.MissingValue, ContextID: row.ContextID, Tenant: row.Actor.Tenant.Slug(),
		Effects: orEmpty(row.Effects),
	}
}

// ReadCount is how many reads one actor made in one hour.
type ReadCount struct {
	ActorID string    `json:"actor_id"`
	Hour    time.Time `json:"hour" doc:"The start of the hour"`
	Count   int64     `json:"count"`
}

// AuditRange chooses an actor and a stretch of time.
type AuditRange struct {
	Actor string    `query:"actor" doc:"A key id"`
	Since time.Time `query:"since"`
	Until time.Time `query:"until"`
}

type readsInput struct {
	AuditRange
	Paging
}

// AuditFilter chooses rows.
type AuditFilter struct {
	AuditRange
	Source    string `query:"source"`
	Address   string `query:"address"`
	Door      string `query:"door"`
	Action    string `query:"action" doc:"One, or several with commas between"`
	Outcome   string `query:"outcome" enum:"allowed,refused,failed"`
	EntityID  string `query:"entity_id"`
	ContextID string `query:"context_id"`
}

type auditInput struct {
	AuditFilter
	Paging
	Format string `query:"format" enum:"json,csv" doc:"With csv, and no limit, every matching row is sent"`
}

// filter keeps a caller who is confined to a tenant to the rows of that tenant.
func (in *AuditFilter) filter(caller policy.Caller) audit.Filter {
	f := audit.Filter{
		ActorID: in.Actor, Source: in.Source, Address: in.Address, Door: in.Door, Action: in.Action,
		Outcome: audit.Outcome(in.Outcome), EntityID: in.EntityID, ContextID: in.ContextID, Tenant: caller.Tenant,
		Since: in.Since, Until: in.Until,
	}
	if id, ok := policy.ParseEntityID(f.EntityID); ok {
		f.EntityID = id
	}
	if address, err := netip.ParseAddr(f.Address); err == nil {
		f.Address = policy.PlainAddress(address).String()
	}
	return f
}

// hides is true when a match would tell that a hidden entity exists.
func (o Options) hides(caller policy.Caller, filter audit.Filter) bool {
	return filter.EntityID != "" && !o.Reader.CanRead(caller, filter.EntityID)
}

// auditReader returns the caller of a long reply as it is now, if it may still read the log.
func auditReader(pass *server.Pass) (policy.Caller, error) {
	caller, err := pass.Caller()
	if err != nil {
		return caller, err
	}
	return caller, caller.Need(policy.AuditRead)
}

func (h *handlers) listAudit(r request, in *auditInput) (*page[AuditRow], error) {
	filter := in.filter(r.caller)
	filter.Limit, filter.Offset = in.Limit, in.Offset
	hidden := h.hides(r.caller, filter)
	if in.Format == "csv" {
		h.exportAudit(r, filter, hidden)
		return nil, nil
	}
	out := &page[AuditRow]{Body: []AuditRow{}}
	if hidden {
		return out, nil
	}
	rows, total, err := h.Audit.Query(r.ctx, filter)
	for _, row := range rows {
		out.Body = append(out.Body, showRow(h.Surveyor.RedactAuditRow(r.caller, row)))
	}
	out.Total = total
	return out, err
}

// exportAudit writes the reply itself. An export can be slow, so each row is
// shown to the caller as it is at that moment.
func (h *handlers) exportAudit(r request, filter audit.Filter, hidden bool) {
	pass, response := server.PassOf(r.http), r.writer
	response.Header().Set("Content-Type", "text/csv; charset=utf-8")
	response.Header().Set("Content-Disposition", `attachment; filename="latchkey-audit.csv"`)
	err := audit.WriteCSV(response, func(yield func(audit.Row, error) bool) {
		if hidden {
			return
		}
		for row, err := range h.Audit.All(r.ctx, filter) {
			var caller policy.Caller
			if err == nil {
				caller, err = auditReader(pass)
			}
			if err != nil {
				yield(audit.Row{}, err)
				return
			}
			if !yield(h.Surveyor.RedactAuditRow(caller, row), nil) {
				return
			}
		}
	})
	if err != nil {
		h.Logger.Warn("an export of the audit log ended early", "error", err)
		panic(http.ErrAbortHandler) // Half a file must not pass for a whole one.
	}
}

func (h *handlers) listReads(r request, in *readsInput) (*page[ReadCount], error) {
	counts, err := h.Audit.Reads(r.ctx, in.Actor, in.Since, in.Until)
	if err != nil {
		return nil, err
	}
	if confined := r.caller.Tenant; confined != "" {
		counts = slices.DeleteFunc(counts, func(c audit.HourCount) bool { return h.Tokens.TenantOf(c.ActorID) != confined })
	}
	return pageOf(counts, in.Paging, func(c audit.HourCount) ReadCount { return ReadCount(c) }), nil
}

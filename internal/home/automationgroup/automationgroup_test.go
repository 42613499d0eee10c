package automationgroup

import (
	"database/sql"
	"testing"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
	"latchkey/internal/store/storetest"
	"latchkey/test/harness/verify"
)

func TestADirectionMarkIsRefusedInANewNameAndKeptInAStoredOne(t *testing.T) {
	const turned = "Holi\u202eday"
	ctx, db := t.Context(), storetest.Open(t)
	log, err := audit.Open(ctx, db, audit.Options{})
	verify.NoError(t, err)
	groups, entry := New(db, log), audit.EntryFor(policy.Caller{Source: policy.SourceCLI}, "group", "", "")

	_, err = groups.Create(ctx, entry, Group{Name: turned})
	if !problem.Is(err, problem.Invalid) {
		t.Errorf("got %v", err)
	}
	made, err := groups.Create(ctx, entry, Group{Name: "חופשה"})
	verify.NoError(t, err)
	verify.NoError(t, db.Write(ctx, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, `UPDATE automation_groups SET name = ?`, turned)
		return err
	}))
	if changed, err := groups.Update(ctx, entry, made.ID, func(g *Group) error { g.Description = "Away"; return nil }); err != nil || changed.Name != turned {
		t.Errorf("got %+v, %v", changed, err)
	}
}

package audit

import (
	"database/sql"
	"errors"
	"slices"
	"testing"
)

func TestEffectsAreFoundFollowedAndPrunedWithTheirRow(t *testing.T) {
	f, ctx := newFixture(t, Options{}), t.Context()
	pending, err := f.Begin(ctx, Entry{Action: "call_service", Entities: []string{"script.welcome"}})
	if err != nil {
		t.Fatal(err)
	}
	tail, err := f.Tail(ctx, Filter{}, func(row Row) Row {
		row.Effects = slices.DeleteFunc(row.Effects, func(id string) bool { return id == "lock.hidden" })
		return row
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, step := range []struct {
		entity string
		told   int
	}{{"light.hall", 1}, {"lock.hidden", 0}} {
		pending.AddEffects(step.entity)
		told, err := tail.Next(ctx)
		_, found, queryErr := f.Query(ctx, Filter{EntityID: step.entity})
		if err := errors.Join(err, queryErr); err != nil || len(told) != step.told || found != 1 {
			t.Errorf("%s: told of %d rows, found %d, error %v", step.entity, len(told), found, err)
		}
	}

	var left int
	err = f.db.WriteFast(ctx, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, `DELETE FROM audit`)
		return errors.Join(err, tx.QueryRowContext(ctx, `SELECT count(*) FROM audit_entities`).Scan(&left))
	})
	if err != nil || left != 0 {
		t.Errorf("%d index entries are left, error %v", left, err)
	}
}

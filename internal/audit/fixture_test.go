package audit

import (
	"context"
	"database/sql"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"latchkey/internal/store"
	"latchkey/internal/store/storetest"
)

var (
	start  = time.Date(2027, 3, 1, 12, 0, 0, 0, time.UTC)
	tablet = Actor{Source: "token", ID: "lk_a1b2c3d4", Name: "Hall tablet", Address: "192.0.2.10"}
	guest  = Actor{Source: "session", ID: "guest", Name: "Guest", Address: "192.0.2.11"}
)

// fixture is a log on a real database, with a clock that the test moves.
type fixture struct {
	*Log
	t       testing.TB
	elapsed atomic.Int64
}

func newFixture(t testing.TB, opts Options) *fixture { return fixtureOn(t, storetest.Open(t), opts) }

func fixtureOn(t testing.TB, db *store.DB, opts Options) *fixture {
	f := &fixture{t: t}
	opts.Now = func() time.Time { return start.Add(time.Duration(f.elapsed.Load())) }
	var err error
	f.Log, err = Open(t.Context(), db, opts)
	f.must(err)
	return f
}

func (f *fixture) advance(d time.Duration) { f.elapsed.Add(int64(d)) }

func (f *fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) begin(entry Entry) *Pending {
	f.t.Helper()
	pending, err := f.Begin(f.t.Context(), entry)
	f.must(err)
	return pending
}

// record stores n changes, a millisecond apart.
func (f *fixture) record(n int, entry func(i int) Entry) {
	f.t.Helper()
	f.must(f.db.WriteFast(f.t.Context(), func(tx *sql.Tx) error {
		for i := range n {
			f.advance(time.Millisecond)
			if err := f.RecordTx(tx, entry(i)); err != nil {
				return err
			}
		}
		return nil
	}))
}

func (f *fixture) rows(filter Filter) []Row {
	f.t.Helper()
	var rows []Row
	for row, err := range f.All(f.t.Context(), filter) {
		f.must(err)
		rows = append(rows, row)
	}
	return rows
}

func (f *fixture) count(query string) int64 {
	f.t.Helper()
	n, err := f.number(f.t.Context(), query)
	f.must(err)
	return n
}

// breakDisk makes every write of a record fail, until mend is called.
func (f *fixture) breakDisk() (mend func()) {
	f.t.Helper()
	f.must(f.db.WriteFast(context.Background(), func(tx *sql.Tx) error {
		for _, table := range []string{"audit", "audit_reads"} {
			for _, change := range []string{"INSERT", "UPDATE"} {
				_, err := tx.Exec(fmt.Sprintf(
					`CREATE TRIGGER broken_%[1]s_%[2]s BEFORE %[2]s ON %[1]s BEGIN SELECT raise(ABORT, 'broken disk'); END`, table, change))
				if err != nil {
					return err
				}
			}
		}
		return nil
	}))
	return func() {
		f.must(f.db.WriteFast(context.Background(), func(tx *sql.Tx) error {
			_, err := tx.Exec(`DROP TRIGGER broken_audit_INSERT; DROP TRIGGER broken_audit_UPDATE;
				DROP TRIGGER broken_audit_reads_INSERT; DROP TRIGGER broken_audit_reads_UPDATE`)
			return err
		}))
	}
}

func call(actor Actor, entities ...string) Entry {
	return Entry{Actor: actor, Door: "rest", Action: "call_service", Subject: "light.turn_on", Entities: entities, Outcome: Allowed}
}

func refusal(actor Actor, entity string) Entry {
	return Entry{
		Actor: actor, Door: "websocket", Action: "call_service", Subject: "lock.unlock", Entities: []string{entity},
		Outcome: Refused, Code: "not_granted", Reason: "This token may not control " + entity + ".",
		MissingKind: "control", MissingValue: entity,
	}
}

func sumCounts(rows []Row) (sum int) {
	for _, row := range rows {
		sum += row.Count
	}
	return sum
}

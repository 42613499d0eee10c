package audit

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"
	"time"
)

const fileBytes = `SELECT page_count * page_size FROM pragma_page_count, pragma_page_size`

func TestOldRecordsGo(t *testing.T) {
	f := newFixture(t, Options{MaxAge: 24 * time.Hour})
	f.record(2*batchRows+1, func(int) Entry { return call(tablet, "light.old", "light.both") })
	f.Refuse(refusal(tablet, "lock.old"))
	f.CountRead(tablet)
	f.advance(2 * time.Hour)
	f.begin(call(guest, "light.both"))
	f.CountRead(guest)
	f.must(f.flush(t.Context()))
	f.must(f.flushReads(t.Context()))

	f.advance(24 * time.Hour)
	f.must(f.prune(t.Context()))
	for _, table := range []string{"audit", "audit_entities", "audit_reads"} {
		if n := f.count("SELECT count(*) FROM " + table); n != 1 {
			t.Errorf("%s has %d rows, want 1", table, n)
		}
	}
	if rows := f.rows(Filter{EntityID: "light.both"}); len(rows) != 1 || rows[0].Actor != guest {
		t.Errorf("got %+v, want the newer row", rows)
	}
}

func TestTheFileStopsGrowing(t *testing.T) {
	const room = 500_000
	entities := make([]string, 200)
	for i := range entities {
		entities[i] = fmt.Sprint("light.n", i)
	}
	for name, grow := range map[string]func(*fixture){
		"small rows": func(f *fixture) { f.record(150, func(i int) Entry { return call(tablet, entities[i]) }) },
		"large rows": func(f *fixture) { f.record(5, func(int) Entry { return call(tablet, entities...) }) },
		"reads": func(f *fixture) {
			f.advance(time.Hour)
			for i := range 500 {
				f.CountRead(Actor{ID: fmt.Sprintf("%080d", i)})
			}
			f.must(f.flushReads(f.t.Context()))
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, Options{MaxBytes: room})
			empty := f.count(fileBytes)
			for range 14 {
				grow(f)
				f.must(f.prune(t.Context()))
			}
			used, err := f.usedBytes(t.Context())
			f.must(err)
			if file := f.count(fileBytes); file-empty > room || used-empty < room/3 {
				t.Errorf("the file grew by %d bytes and keeps %d, want between %d and %d", file-empty, used-empty, room/3, room)
			}
			if n := f.count(`SELECT count(*) FROM audit`); n != f.count(`SELECT coalesce(max(id) - min(id) + 1, 0) FROM audit`) {
				t.Error("rows other than the oldest were deleted")
			}
		})
	}
}

func TestAFloodErasesOnlyItsOwnTrail(t *testing.T) {
	const room = 1_000_000
	for _, padding := range []int{0, 1900, 16000} {
		f := newFixture(t, Options{MaxBytes: room})
		empty := f.count(fileBytes)
		f.Refuse(refusal(guest, "lock.back_door"))
		f.record(3000, func(int) Entry { return call(tablet, "light.kitchen") })
		f.must(f.prune(t.Context()))
		changes := len(f.rows(Filter{Outcome: Allowed}))

		for i := range 600 {
			entry := refusal(tablet, fmt.Sprint("lock.n", i))
			entry.MissingValue += strings.Repeat("x", padding)
			f.Refuse(entry)
			if i%50 == 49 {
				f.advance(time.Minute)
				f.must(f.flush(t.Context()))
				f.must(f.prune(t.Context()))
			}
		}
		if got := len(f.rows(Filter{Outcome: Allowed})); got != changes || changes == 3000 || changes < 1000 {
			t.Errorf("padding %d: a full log of %d changes has %d after the flood", padding, changes, got)
		}
		for entity, want := range map[string]int{"lock.back_door": 1, "lock.n0": 0, "lock.n599": 1} {
			if got := len(f.rows(Filter{EntityID: entity})); got != want {
				t.Errorf("padding %d: %d refusals of %s are left, want %d", padding, got, entity, want)
			}
		}
		if used, _ := f.usedBytes(t.Context()); used-empty > room {
			t.Errorf("padding %d: the log takes %d bytes", padding, used-empty)
		}
	}
}

func TestOtherTablesDoNotCountTowardsTheLimit(t *testing.T) {
	f := newFixture(t, Options{MaxBytes: 500_000})
	f.must(f.db.Write(t.Context(), func(tx *sql.Tx) error {
		_, err := tx.Exec(`CREATE TABLE other AS SELECT zeroblob(2000000)`)
		return err
	}))
	f.begin(call(tablet))
	f.must(f.prune(t.Context()))
	if got := len(f.rows(Filter{})); got != 1 {
		t.Errorf("got %d rows, want 1", got)
	}
}

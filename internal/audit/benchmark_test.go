package audit

import (
	"database/sql"
	"fmt"
	"testing"
	"time"

	"latchkey/internal/store"
)

// BenchmarkRecord shows each kind of record beside the least that a write costs.
func BenchmarkRecord(b *testing.B) {
	for _, kind := range []struct {
		name   string
		record func(f *fixture, i int)
	}{
		{"bare insert", func(f *fixture, i int) {
			_, err := f.delete(b.Context(), `INSERT INTO audit_reads VALUES (?, '', 1)`, i)
			f.must(err)
		}},
		{"change", func(f *fixture, _ int) { f.begin(call(tablet, "light.kitchen")) }},
		{"change and result", func(f *fixture, i int) {
			f.begin(call(tablet, "light.kitchen")).Finish(fmt.Sprintf("%026d", i), nil)
			if i%500 == 0 {
				f.must(f.flush(b.Context()))
			}
		}},
		{"refusal", func(f *fixture, i int) { f.Refuse(stranger(i)) }},
		{"read", func(f *fixture, _ int) { f.CountRead(tablet) }},
	} {
		b.Run(kind.name, func(b *testing.B) {
			f := newFixture(b, Options{})
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				kind.record(f, i)
			}
		})
	}
}

// BenchmarkLargeLog shows how queries and opening grow with ten times the rows.
func BenchmarkLargeLog(b *testing.B) {
	for _, rows := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			dir := b.TempDir()
			db, err := store.Open(b.Context(), dir)
			if err != nil {
				b.Fatal(err)
			}
			defer db.Close()
			f := fixtureOn(b, db, Options{})
			f.must(db.WriteFast(b.Context(), func(tx *sql.Tx) error {
				_, err := tx.Exec(`
					WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?1)
					INSERT INTO audit SELECT i, ?2 + i * 1000000, ?2 + i * 1000000, 1, NULL, 'token', 'lk_0000000' || (i % 10),
						'192.0.2.' || (i % 10), iif(i % 2, 'rest', 'websocket'), 'call_service', iif(i % 100, 'allowed', 'failed'),
						'Hall tablet', 'light.turn_on', '', format('%026d', i), '', '', '', json_array('light.n' || (i % 100)), '' FROM n;
					INSERT INTO audit_entities SELECT entities ->> 0, time, id FROM audit ORDER BY 1, 2`, rows, start.UnixMicro())
				return err
			}))
			b.Logf("%d bytes a row", f.count(fileBytes)/int64(rows))

			for _, query := range []struct {
				name   string
				filter Filter
			}{
				{"all", Filter{}},
				{"actor", Filter{ActorID: "lk_00000001"}},
				{"entity", Filter{EntityID: "light.n1"}},
				{"context", Filter{ContextID: fmt.Sprintf("%026d", 5)}},
				{"outcome", Filter{Outcome: Failed}},
				{"last hour", Filter{Since: start.Add(time.Duration(rows)*time.Second - time.Hour)}},
				{"door", Filter{Door: "rest"}},
				{"two broad filters", Filter{Action: "call_service", Door: "rest"}},
				{"last page", Filter{Offset: rows - 50}},
			} {
				b.Run(query.name, func(b *testing.B) {
					for b.Loop() {
						if found, _, err := f.Query(b.Context(), query.filter); err != nil || len(found) == 0 {
							b.Fatal(len(found), err)
						}
					}
				})
			}
			b.Run("open", func(b *testing.B) {
				for b.Loop() {
					again, err := store.Open(b.Context(), dir)
					f.must(err)
					f.must(again.Close())
				}
			})
		})
	}
}

package store

import (
	"context"
	"database/sql"
	"errors"
	"testing"
)

func TestOnlyWriteWaitsForTheDisk(t *testing.T) {
	const normal, full = 1, 2
	db := mustOpen(t, t.TempDir())
	for i, test := range []struct {
		write func(context.Context, func(*sql.Tx) error) error
		want  int
	}{{db.WriteFast, normal}, {db.Write, full}, {db.WriteFast, normal}} {
		var got int
		must(t, test.write(t.Context(), func(tx *sql.Tx) error { return tx.QueryRow(`PRAGMA synchronous`).Scan(&got) }))
		if got != test.want {
			t.Errorf("write %d: synchronous is %d, want %d", i, got, test.want)
		}
	}
}

func TestAWriteIsAllOrNothing(t *testing.T) {
	refuse := errors.New("refuse")
	tests := map[string]struct {
		then func(cancel func()) error
		err  error
		rows int
	}{
		"success":         {func(func()) error { return nil }, nil, 1},
		"error":           {func(func()) error { return refuse }, refuse, 0},
		"panic":           {func(func()) error { panic(refuse) }, refuse, 0},
		"the caller left": {func(cancel func()) error { cancel(); return nil }, nil, 1},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			db := mustOpen(t, t.TempDir())
			must(t, db.Write(t.Context(), run(`CREATE TABLE t (x)`)))
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			var err error
			func() {
				defer func() {
					if panicked, ok := recover().(error); ok {
						err = panicked
					}
				}()
				err = db.Write(ctx, func(tx *sql.Tx) error {
					must(t, run(`INSERT INTO t VALUES (1)`)(tx))
					return test.then(cancel)
				})
			}()
			if !errors.Is(err, test.err) {
				t.Errorf("got %v, want %v", err, test.err)
			}
			must(t, db.WriteFast(t.Context(), run(`INSERT INTO t VALUES (2)`)))
			if got := number(t, db, `SELECT count(*) FROM t WHERE x = 1`); got != test.rows {
				t.Errorf("got %d rows, want %d", got, test.rows)
			}
		})
	}
}

func TestErrUnwritable(t *testing.T) {
	for statement, unwritable := range map[string]bool{
		`PRAGMA max_page_count = 1; ` + fill: true,
		`PRAGMA query_only = 1; ` + fill:     true,
		`INSERT INTO missing VALUES (1)`:     false,
	} {
		err := mustOpen(t, t.TempDir()).Write(t.Context(), run(statement))
		if err == nil || errors.Is(err, ErrUnwritable) != unwritable {
			t.Errorf("%.30s: got %v, want ErrUnwritable = %t", statement, err, unwritable)
		}
	}
}

func TestConnectionsKeepTheirRules(t *testing.T) {
	db := mustOpen(t, t.TempDir())
	if _, err := db.Reader().Exec(`CREATE TABLE t (x)`); err == nil {
		t.Error("the reader wrote")
	}
	must(t, db.Write(t.Context(), run(`CREATE TABLE parent (id INTEGER PRIMARY KEY); CREATE TABLE child (id REFERENCES parent)`)))
	if db.Write(t.Context(), run(`INSERT INTO child VALUES (1)`)) == nil {
		t.Error("a foreign key was not enforced")
	}
}

func TestShrink(t *testing.T) {
	db := mustOpen(t, t.TempDir())
	must(t, db.Write(t.Context(), run(fill+`; DROP TABLE filler`)))
	before := number(t, db, `PRAGMA page_count`)
	must(t, db.Shrink(t.Context()))
	if after := number(t, db, `PRAGMA page_count`); before < 2000 || after > 1100 {
		t.Errorf("%d pages became %d, want about 2000 and 1000", before, after)
	}
}

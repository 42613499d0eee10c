package store

import (
	"database/sql"
	"errors"
	"syscall"
	"testing"
)

func TestAChangeWithAShareIsTriedAgain(t *testing.T) {
	const mebibyte = 1 << 20
	for _, test := range []struct {
		share Share
		needs int64
		works bool
	}{{0, 1, false}, {Half, mebibyte, true}, {Half, 3 * mebibyte, false}, {All, 3 * mebibyte, true}, {All, 5 * mebibyte, false}} {
		db := mustOpen(t, t.TempDir())
		must(t, db.Write(t.Context(), run(`CREATE TABLE t (x)`)))
		err := db.Write(t.Context(), func(tx *sql.Tx) error {
			db.UseReserve(tx, test.share)
			if must(t, run(`INSERT INTO t VALUES (1)`)(tx)); reserveBytes-db.reserve.size() < test.needs {
				return syscall.ENOSPC
			}
			return nil
		})
		rows := number(t, db, `SELECT count(*) FROM t`)
		if test.works && (err != nil || rows != 1) || !test.works && (!errors.Is(err, ErrUnwritable) || rows != 0) {
			t.Errorf("%+v: got %v and %d rows", test, err, rows)
		}
		if db.reserve.size() != reserveBytes || !db.WasFull() || db.Full() {
			t.Errorf("%+v: the reserve was not taken back, or the disk's state was not noticed", test)
		}
	}
}

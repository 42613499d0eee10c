package store

import (
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

// smallDisk returns a directory on a file system that fill fills, and free frees. Only root can mount one.
func smallDisk(t *testing.T) (dir string, fill, free func(), err error) {
	t.Helper()
	mount := t.TempDir()
	if err := syscall.Mount("tmpfs", mount, "tmpfs", 0, "size=12m"); err != nil {
		return "", nil, nil, err
	}
	t.Cleanup(func() { must(t, syscall.Unmount(mount, syscall.MNT_DETACH)) })
	ballast, err := os.OpenFile(filepath.Join(mount, "ballast"), os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	must(t, err)
	t.Cleanup(func() { must(t, ballast.Close()) })
	noise := make([]byte, 12<<20)
	return filepath.Join(mount, "data"), func() { _, _ = ballast.Write(noise) }, func() { must(t, ballast.Truncate(0)) }, nil
}

func TestTheReserveBesideAProgramThatTakesAllRoom(t *testing.T) {
	dir, fill, free, err := smallDisk(t)
	if err != nil {
		t.Logf("TestAChangeWithAShareIsTriedAgain stands for this, since no file system can be mounted: %v", err)
		return
	}
	db := mustOpen(t, dir)
	must(t, db.Write(t.Context(), run(`CREATE TABLE t (x)`)))
	until := func(share Share) (rows int) {
		for ; ; rows++ {
			fill()
			err := db.Write(t.Context(), func(tx *sql.Tx) error {
				db.UseReserve(tx, share)
				return run(`INSERT INTO t VALUES (zeroblob(3000))`)(tx)
			})
			if errors.Is(err, ErrUnwritable) {
				return rows
			}
			must(t, err)
		}
	}
	none, half := until(0), until(Half)
	left := db.reserve.size()
	all := until(All)
	t.Logf("%d rows with no share, %d with half, and %d more with all", none, half, all)
	if none != 0 || half < 100 || all < 100 || left < reserveBytes/2-reserveStep || !db.Full() {
		t.Errorf("%d, %d and %d rows were written, and half left %d bytes", none, half, all, left)
	}
	must(t, db.Write(t.Context(), run(`DELETE FROM t WHERE FALSE`)))

	free()
	must(t, db.Write(t.Context(), run(`INSERT INTO t VALUES (1)`)))
	if got := number(t, db, `SELECT count(*) FROM t`); db.Full() || db.reserve.size() != reserveBytes || got != half+all+1 {
		t.Errorf("with room again: full is %t, the reserve has %d bytes, and there are %d rows", db.Full(), db.reserve.size(), got)
	}
}

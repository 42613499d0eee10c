package audit

import (
	"bytes"
	"context"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"latchkey/internal/store"
)

// running runs a log on the bubble's clock until stop is called.
func running(t *testing.T, opts Options) (f *fixture, dir string, stop func()) {
	dir = t.TempDir()
	db, err := store.Open(t.Context(), dir)
	if err != nil {
		t.Fatal(err)
	}
	f = &fixture{t: t}
	f.Log, err = Open(t.Context(), db, opts)
	f.must(err)
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() {
		defer close(done)
		f.Run(ctx)
	}()
	stop = func() {
		cancel()
		<-done
	}
	t.Cleanup(func() {
		stop()
		f.must(db.Close())
	})
	synctest.Wait()
	return f, dir, stop
}

func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func TestRunWritesOnTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f, _, stop := running(t, Options{MaxAge: time.Hour})
		expect := func(when string, rows, reads int64) {
			t.Helper()
			gotRows := f.count(`SELECT count(*) FROM audit WHERE outcome = 'refused' OR context_id <> ''`)
			gotReads := f.count(`SELECT coalesce(sum(count), 0) FROM audit_reads`)
			if gotRows != rows || gotReads != reads {
				t.Errorf("%s: %d rows and %d reads are stored, want %d and %d", when, gotRows, gotReads, rows, reads)
			}
		}
		queue := func() {
			f.begin(call(tablet)).Finish("01CONTEXT", nil)
			f.Refuse(stranger(0))
			f.CountRead(tablet)
		}
		queue()
		expect("at once", 0, 0)
		pass(flushInterval)
		expect("after a second", 2, 0)
		pass(readsInterval)
		expect("after some minutes", 2, 1)
		pass(2 * time.Hour)
		expect("past their age", 0, 0)
		queue()
		stop()
		expect("at the end", 2, 1)
	})
}

func TestAnIdleLogWritesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f, dir, stop := running(t, Options{MaxAge: 24 * time.Hour, MaxBytes: 5e6})
		files := func() []byte {
			main, err := os.ReadFile(filepath.Join(dir, store.FileName))
			f.must(err)
			log, err := os.ReadFile(filepath.Join(dir, store.FileName+"-wal"))
			f.must(err)
			return append(main, log...)
		}
		f.Refuse(stranger(0))
		f.CountRead(tablet)
		pass(readsInterval)

		before := files()
		pass(time.Hour)
		f.rows(Filter{})
		stop()
		if !bytes.Equal(before, files()) {
			t.Error("the database was written")
		}
	})
}

func TestRunPrunesEarlyWhenTheLogGrowsFast(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f, _, _ := running(t, Options{MaxBytes: 200_000})
		f.record(1000, func(int) Entry { return call(tablet, "light.kitchen") })
		pass(flushInterval)
		if n := f.count(`SELECT count(*) FROM audit`); n == 0 || n == 1000 {
			t.Errorf("%d of 1000 rows are left", n)
		}
	})
}

func TestRunComplainsOnceAMinuteAndRecovers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out bytes.Buffer
		f, _, _ := running(t, Options{Logger: slog.New(slog.NewTextHandler(&out, nil))})
		mend := f.breakDisk()
		f.Refuse(stranger(0))
		pass(90 * time.Second)
		mend()
		pass(flushInterval)
		if strings.Count(out.String(), "broken disk") != 2 || f.count(`SELECT count(*) FROM audit`) != 1 {
			t.Errorf("want two complaints and then the row; the log has:\n%s", &out)
		}
	})
}

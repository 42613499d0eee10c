//go:build unix

package store

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
)

// TestMain lets the test binary play a second process on the same directory.
func TestMain(m *testing.M) {
	role := os.Getenv("STORE_TEST_ROLE")
	if role == "" {
		os.Exit(m.Run())
	}
	if err := play(context.Background(), role, "data"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

const addRow = `CREATE TABLE IF NOT EXISTS t (x); INSERT INTO t VALUES (zeroblob(500))`

func play(ctx context.Context, role, dir string) error {
	_, _ = io.ReadAll(os.Stdin) // the starting gun
	db, err := Open(ctx, dir)
	if err != nil {
		return err
	}
	defer db.Close()

	switch role {
	case "write until killed":
		for n := 1; ; n++ {
			if err := db.WriteFast(ctx, run(addRow)); err != nil {
				return err
			}
			fmt.Println(n)
		}
	case "outgrow the disk":
		var limit syscall.Rlimit
		if err := syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit); err != nil {
			return err
		}
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: limit.Max}); err != nil {
			return err
		}
		if err := db.Write(ctx, run(fill)); !errors.Is(err, ErrUnwritable) {
			return errors.Join(errors.New("want ErrUnwritable"), err)
		}
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit); err != nil {
			return err
		}
	}
	return db.Write(ctx, run(addRow))
}

// process returns a child that plays role in dir, whose name must be "data".
func process(t *testing.T, role, dir string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0])
	cmd.Dir = filepath.Dir(dir)
	cmd.Env = append(os.Environ(), "STORE_TEST_ROLE="+role)
	cmd.Stderr = t.Output()
	return cmd
}

func TestProcessesOpenANewDirectoryTogether(t *testing.T) {
	const processes = 6
	for range 3 {
		dir := t.TempDir() + "/data"
		gun, trigger, err := os.Pipe()
		must(t, err)
		var started []*exec.Cmd
		for range processes {
			cmd := process(t, "write once", dir)
			cmd.Stdin = gun
			must(t, cmd.Start())
			started = append(started, cmd)
		}
		must(t, errors.Join(gun.Close(), trigger.Close()))
		db := mustOpen(t, dir)
		for _, cmd := range started {
			must(t, cmd.Wait())
		}
		if got := number(t, db, `SELECT count(*) FROM t`); got != processes {
			t.Errorf("got %d rows, want %d", got, processes)
		}
	}
}

func TestWriteFastSurvivesAKill(t *testing.T) {
	dir, acknowledged := t.TempDir()+"/data", 0
	for round := range 5 {
		cmd := process(t, "write until killed", dir)
		out, err := cmd.StdoutPipe()
		must(t, err)
		must(t, cmd.Start())
		lines := bufio.NewScanner(out)
		for lines.Scan() {
			if acknowledged++; lines.Text() == strconv.Itoa(1+400*round) {
				must(t, cmd.Process.Kill())
			}
		}
		if err := errors.Join(lines.Err(), cmd.Wait()); cmd.ProcessState.Exited() {
			t.Fatalf("the writer ended by itself: %v", err)
		}

		db := mustOpen(t, dir)
		if got := number(t, db, `SELECT count(*) FROM t`); got < acknowledged {
			t.Errorf("got %d rows, want the %d that were acknowledged", got, acknowledged)
		}
		must(t, db.Close())
	}
}

func TestWritesResumeWhenTheDiskHasRoomAgain(t *testing.T) {
	dir := t.TempDir() + "/data"
	must(t, process(t, "outgrow the disk", dir).Run())
	db := mustOpen(t, dir)
	if number(t, db, `SELECT count(*) FROM t`) != 1 || number(t, db, `SELECT count(*) FROM sqlite_schema WHERE name = 'filler'`) != 0 {
		t.Error("want the later write, and nothing of the failed one")
	}
}

package faults

import (
	"bytes"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"latchkey/internal/demo"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/transcript"
	"latchkey/test/harness/verify"
)

func TestADatabaseCutToNothingIsRefusedAndLeftAsItWas(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	p := launch(t, dir, simulated(t, demo.New(demo.Options{Empty: true})))
	guest := issue(t, p.admin(), object{"read": []string{"light.*"}})
	p.stop(os.Kill)
	path := filepath.Join(dir, "latchkey.db")
	read := func(name string) []byte {
		content, err := os.ReadFile(name)
		verify.NoError(t, err)
		return content
	}
	whole, log := read(path), read(path+"-wal")
	verify.NoError(t, os.Truncate(path, 0))

	for _, args := range [][]string{{"serve"}, {"token", "list"}} {
		command, output := p.command(args...), new(transcript.Buffer)
		command.Stderr = output
		verify.NoError(t, command.Start())
		giveUp := time.AfterFunc(haclient.Patience, func() { _ = command.Process.Kill() })
		if err := command.Wait(); command.ProcessState.ExitCode() != 1 || !strings.Contains(output.String(), "write-ahead log is still there") {
			t.Errorf("%s ended with %v and %q, want 1 and the cause", args, err, output)
		}
		giveUp.Stop()
		verify.NoError(t, verify.Equal("the file's size", len(read(path)), 0), verify.Equal("the log is as it was", bytes.Equal(read(path+"-wal"), log), true))
	}

	verify.NoError(t, os.WriteFile(path, whole, 0o600))
	p.start(t)
	verify.NoError(t, haclient.New(p.url, guest.Wire).JSON(t.Context(), http.MethodGet, "/api/", nil, nil))
}

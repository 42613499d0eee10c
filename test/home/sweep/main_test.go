//go:build !quick

// Package sweep holds the rules for service calls to real Core: each service
// and field that it lists has been reviewed, and what it accepts is not refused.
package sweep

import (
	"context"
	"embed"
	"fmt"
	"os"
	"strings"
	"testing"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/hacore"
	"latchkey/test/harness/verify"
)

//go:embed home/packages home/custom_components/*/*.py home/custom_components/*/*.json home/custom_components/*/*.yaml
var homeFiles embed.FS

var core *fixture.Home

func TestMain(m *testing.M) {
	files, err := hacore.FilesUnder(homeFiles, "home")
	if err == nil {
		core, err = fixture.Start(context.Background(), hacore.Options{Files: files})
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer core.Close()
	m.Run()
}

// linesOf reads a list in testdata, less its comments and the lines that are marked for the other Core.
func linesOf(t *testing.T, name string) (lines []string) {
	t.Helper()
	file, err := os.ReadFile("testdata/" + name)
	verify.NoError(t, err)
	own, other := " @oldest", " @current"
	if core.Release.IsCurrent() {
		own, other = other, own
	}
	for line := range strings.SplitSeq(string(file), "\n") {
		if line != "" && line[0] != '#' && !strings.HasSuffix(line, other) {
			lines = append(lines, strings.TrimSuffix(line, own))
		}
	}
	return lines
}

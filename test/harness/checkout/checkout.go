// Package checkout finds the project's own files, from whichever folder a test runs in.
package checkout

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"latchkey/test/harness/quick"
)

// Root returns the folder of go.mod. It panics outside the checkout.
func Root() string {
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, missing := os.Stat(filepath.Join(dir, "go.mod")); missing == nil {
			return dir
		}
	}
	panic(fmt.Sprint("the working directory is outside the checkout: ", err))
}

// Run runs one of scripts/, and returns what it printed, trimmed. Its error holds the script's complaints.
// Core and every other real part is installed through it, so in the quick run it refuses.
func Run(ctx context.Context, script string, args ...string) (string, error) {
	if quick.On {
		return "", fmt.Errorf(`"make check" does not run scripts/%s: put this test in a file that starts with "//go:build !quick"`, script)
	}
	var complaints strings.Builder
	cmd := exec.CommandContext(ctx, "bash", append([]string{filepath.Join(Root(), "scripts", script)}, args...)...)
	cmd.Stderr, cmd.WaitDelay = &complaints, 10*time.Second
	printed, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("scripts/%s: %w\n%s%s", script, err, printed, &complaints)
	}
	return strings.TrimSpace(string(printed)), nil
}

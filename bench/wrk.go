//go:build linux

package main

import (
	"context"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

const connections = 32

//go:embed check.lua
var checkScript []byte

// load has wrk ask for path as fast as it is answered, and returns the replies a second.
// Each reply must hold that many states.
func (r *run) load(ctx context.Context, at endpoint, path string, states int, span time.Duration) (perSecond float64, err error) {
	return r.wrk(ctx, at, path, span, stateMark, strconv.Itoa(states))
}

// wrk runs it with the arguments of check.lua.
func (r *run) wrk(ctx context.Context, at endpoint, path string, span time.Duration, checks ...string) (perSecond float64, err error) {
	script := filepath.Join(r.dir, "check.lua")
	if err := os.WriteFile(script, checkScript, 0o600); err != nil {
		return 0, err
	}
	arguments := []string{
		"--threads=1", "--connections=" + strconv.Itoa(connections), "--timeout=30s",
		"--duration=" + strconv.Itoa(int(span.Seconds())), "--script=" + script, "--header=Authorization: Bearer " + at.token,
		at.url + path, "--",
	}
	output, err := exec.CommandContext(ctx, "wrk", append(arguments, checks...)...).CombinedOutput()
	if err != nil {
		return 0, fmt.Errorf("wrk: %w: %s", err, output)
	}
	var replies, failed, microseconds float64
	_, summary, _ := strings.Cut(string(output), "\nchecked ")
	if _, err := fmt.Sscan(summary, &replies, &failed, &microseconds); err != nil {
		return 0, fmt.Errorf("read wrk's output: %w: %s", err, output)
	}
	if failed > 0 || replies == 0 {
		return 0, fmt.Errorf("%s%s: %.0f of %.0f replies were wrong or did not come", at.url, path, failed, replies)
	}
	return replies / microseconds * 1e6, nil
}

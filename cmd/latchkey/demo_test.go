//go:build !quick

package main

import (
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"latchkey/test/harness/haclient"
)

func TestDemo(t *testing.T) {
	m := newMachine(t)
	m.env = append(m.env, "LATCHKEY_CONFIG=missing.yaml", "LATCHKEY_DATA_DIR="+m.home+"/real", "LATCHKEY_LOG_LEVEL=loud")
	p := m.start("demo", "--listen", "127.0.0.1:0", "--entities", "300")
	p.await(`(/api/v1/audit)\n`)
	url := p.await(`URL: +(\S+)`)

	lines := regexp.MustCompile(`(?m)^  (curl .*)$`).FindAllStringSubmatch(p.stdout.String(), -1)
	if len(lines) != 3 {
		t.Fatalf("it printed:\n%s", &p.stdout)
	}
	for _, line := range lines {
		output, err := exec.CommandContext(m.ctx, "sh", "-c", line[1]+" --silent --fail --noproxy '*'").CombinedOutput()
		if err != nil || !strings.Contains(string(output), `"light.kitchen_ceiling"`) || strings.Contains(string(output), "lock.") {
			t.Errorf("%s: %v\n%s", line[1], err, output)
		}
	}
	owner := haclient.New(url, p.await(`Owner token: +(\S+)`))
	var states []any
	if err := owner.JSON(m.ctx, http.MethodGet, "/api/states", nil, &states); err != nil || len(states) != 300 {
		t.Errorf("the owner sees %d states, %v", len(states), err)
	}
	m.awaitStatus(owner, "/api/v1/api-tokens", http.StatusOK)

	p.stop(syscall.SIGTERM)
	if left, err := os.ReadDir(m.home); err != nil || len(left) > 0 || p.stderr.String() != "" {
		t.Errorf("it left %v (%v), and said %q", left, err, &p.stderr)
	}
}

//go:build !quick

package consent

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func TestKeysOutlastARestartAndAreNotStored(t *testing.T) {
	h := startOnCore(t)
	agent := h.registered()
	code := agent.code(h.owner, kitchenKey)
	first := h.keysOf(agent.redeem(code))
	second := h.keysOf(agent.refresh(first.Refresh))
	written := []byte(h.Log())
	files, err := filepath.Glob(filepath.Join(h.DataDir, "*"))
	h.must(err)

	h.Stop()
	for _, name := range files {
		content, _ := os.ReadFile(name) // The write-ahead log is gone by now.
		written = append(written, content...)
	}
	h.same("the key id is stored", bytes.Contains(written, []byte(first.keyID())), true)
	for _, secret := range []string{code, first.Access, first.Refresh, second.Access, second.Refresh, first.Refresh[:len(first.Access)]} {
		h.same(secret+" is stored", bytes.Contains(written, []byte(secret[len(secret)-32:])), false)
	}

	agent.house = h.restart()
	h.same("what the secret sees", agent.sees(second.Access), kitchenLights)
	h.same("a refresh", outcome(agent.refresh(second.Refresh)), "200")
}

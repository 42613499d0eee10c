//go:build !quick

package stream

import (
	"bufio"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"testing"

	"latchkey/internal/identity/token"
	"latchkey/test/harness/checkout"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/verify"
)

func TestEventSourceResumesByItself(t *testing.T) {
	_, err := checkout.Run(t.Context(), "install-clients.sh", "test/home/stream")
	verify.NoError(t, err)
	call(t, "light", "turn_off", fixture.KitchenLight)
	g := startOnCore(t)
	key := g.Issue(t, token.Spec{Grant: kitchen})
	target, err := url.Parse(g.URL)
	verify.NoError(t, err)
	proxy := httptest.NewServer(httputil.NewSingleHostReverseProxy(target))
	t.Cleanup(proxy.Close)

	node := exec.CommandContext(deadline(t), "node", "eventsource.js")
	node.Env = []string{"STREAM_URL=" + proxy.URL + streamPath + "?device_id=" + fixture.KitchenLight + "&token=" + key.Wire}
	node.Stderr = os.Stderr
	output, err := node.StdoutPipe()
	verify.NoError(t, err)
	verify.NoError(t, node.Start())
	lines := bufio.NewScanner(output)
	expect := func(want ...string) {
		t.Helper()
		for _, line := range want {
			if lines.Scan(); lines.Text() != line {
				t.Fatalf("the EventSource said %q, want %q", lines.Text(), line)
			}
		}
	}

	expect("open")
	call(t, "light", "toggle", fixture.KitchenLight)
	expect("off to on")
	proxy.CloseClientConnections()
	expect("lost")
	call(t, "light", "toggle", fixture.KitchenLight)
	call(t, "light", "toggle", fixture.KitchenLight)
	expect("open", "on to off", "off to on")
	g.Revoke(t, key.Token.KeyID)
	expect("The token has been revoked.", "lost", "gave up on 401")
	verify.NoError(t, node.Wait())
}

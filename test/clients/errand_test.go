//go:build !quick

package clients

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/transcript"
	"latchkey/test/harness/verify"
)

func await(t *testing.T, output *transcript.Buffer, text string) {
	t.Helper()
	verify.Eventually(t, func() error {
		if all := output.String(); !strings.Contains(all, text) {
			return fmt.Errorf("%q is not in:\n%s", text, all[max(0, len(all)-4000):])
		}
		return nil
	})
}

// A client is a program from the cache, which reaches Latchkey through a tap that keeps all it is sent.
type client struct {
	dir, url, token string
	received        *transcript.Buffer
}

func newClient(t *testing.T, flags ...string) client {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	verify.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	c := client{t.TempDir(), "http://" + listener.Addr().String(), newToken(t, flags...), &transcript.Buffer{}}
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			go c.tap(near)
		}
	}()
	return c
}

func (c client) tap(near net.Conn) {
	defer near.Close()
	far, err := net.Dial("tcp", strings.TrimPrefix(address, "http://"))
	if err != nil {
		return
	}
	go func() {
		_, _ = io.Copy(far, near)
		_ = far.Close()
	}()
	_, _ = io.Copy(near, io.TeeReader(far, c.received))
}

// command inherits no variable but PATH, so none can point the program elsewhere.
func (c client) command(ctx context.Context, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, filepath.Join(apps, program), args...)
	cmd.Dir = c.dir
	cmd.Env = []string{
		"PATH=" + os.Getenv("PATH"), "HOME=" + c.dir, "PYTHONUNBUFFERED=1", "HASS_SERVER=" + c.url, "HASS_TOKEN=" + c.token,
		"WATCHED=" + fixture.KitchenLight, "ALLOWED=" + fixture.HiddenLight, "FORBIDDEN=" + fixture.Marker,
	}
	return cmd
}

// start runs a program until the test ends, and returns what it prints.
func (c client) start(t *testing.T, program string, args ...string) *transcript.Buffer {
	t.Helper()
	cmd, output := c.command(t.Context(), program, args...), &transcript.Buffer{}
	cmd.Stdout, cmd.Stderr = output, output
	verify.NoError(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() })
	return output
}

func (c client) write(t *testing.T, name, content string) {
	t.Helper()
	path := filepath.Join(c.dir, name)
	verify.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
	verify.NoError(t, os.WriteFile(path, []byte(content), 0o600))
}

func source(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join("apps", name))
	verify.NoError(t, err)
	return string(content)
}

func lightsOff(t *testing.T) {
	t.Helper()
	for _, id := range []string{fixture.Marker, fixture.KitchenLight, fixture.HiddenLight} {
		ownerTurns(t, "off", id)
	}
}

// errand checks a program that lists its entities, waits for WATCHED to change,
// turns on ALLOWED and then tries FORBIDDEN, printing a line at each step.
func (c client) errand(t *testing.T, program string, args ...string) {
	t.Helper()
	lightsOff(t)
	output := c.start(t, program, args...)
	await(t, output, "entities "+strings.Join(kitchenLightsAnd(), " ")+"\n")
	// Turning the marker on would also toggle a kitchen light, ahead of the change that the program waits for.
	verify.NoError(t, home.Client().CallService(t.Context(), "text", "set_value", object{"entity_id": fixture.MarkerText, "value": fixture.MarkerWord + strings.ToLower(strings.TrimPrefix(t.Name(), "Test"))}))
	ownerTurns(t, "on", fixture.KitchenLight)
	await(t, output, "change "+fixture.KitchenLight+" on\n")
	await(t, output, "refused ")
	c.checkOutcome(t)
}

var refusal = regexp.MustCompile(`"unauthorized"|HTTP/1.1 403`)

func (c client) checkOutcome(t *testing.T) {
	t.Helper()
	verify.NoError(t, verify.Equal("the allowed light at Core", stateAtCore(t, fixture.HiddenLight), "on"))
	verify.NoError(t, verify.Equal("the marker at Core", stateAtCore(t, fixture.Marker), "off"))
	verify.NoError(t, verify.Equal("Latchkey sent a refusal", refusal.MatchString(c.received.String()), true))
	await(t, c.received, fixture.KitchenLight)
	verify.NoError(t, verify.Equal("a trace of the marker", fixture.Leak([]byte(c.received.String())), ""))
}

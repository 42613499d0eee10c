//go:build image

package image

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

const stopPatience = time.Minute

// engine runs an entry point, and sends it SIGTERM when standard input ends. So a
// container also stops when the test is killed. Given the signal itself, buildah would kill outright.
const engine = `exec 3<&0 >/results/log 2>&1
"$@" 3<&- & init=$!
(read -r _ <&3; kill -TERM $init) & reader=$!
wait $init; code=$?
kill $reader 2>/dev/null
exit $code`

// container shares this system's network, so every address in its environment must be on loopback.
type container struct {
	workshop
	name, image string
	options     []string
	// results is mounted for output, since buildah can lose what a command prints just before it ends.
	results string
	process *exec.Cmd
	input   io.Closer
	ended   chan struct{}
}

// create makes a container. Volumes are folders of this system, by their path inside.
func (w workshop) create(t *testing.T, image string, env, volumes map[string]string) *container {
	t.Helper()
	c := &container{workshop: w, image: image, results: t.TempDir(), name: w.buildah(t, "from", "--quiet", "--pull-never", image)}
	t.Cleanup(func() { w.buildah(t, "rm", c.name) })
	w.buildah(t, "config", "--volume", "/data-", c.name) // Or buildah mounts an empty volume over ours.
	c.options = []string{
		"--env", "LATCHKEY_LISTEN=127.0.0.1:0", "--env", "LATCHKEY_INGRESS_LISTEN=127.0.0.1:0", "--volume", c.results + ":/results",
	}
	for name, value := range env {
		c.options = append(c.options, "--env", name+"="+value)
	}
	for inside, outside := range volumes {
		c.options = append(c.options, "--volume", outside+":"+inside)
	}
	return c
}

func (c *container) inside(command ...string) *exec.Cmd {
	return c.command(slices.Concat([]string{"run"}, c.options, []string{c.name, "--"}, command)...)
}

// exec is like docker exec.
func (c *container) exec(t *testing.T, command ...string) string {
	t.Helper()
	output(t, c.inside(append([]string{"/bin/sh", "-c", `"$@" >/results/exec`, "exec"}, command...)...))
	printed, err := os.ReadFile(c.results + "/exec")
	verify.NoError(t, err)
	return strings.TrimSpace(string(printed))
}

// start runs the image's own entry point.
func (c *container) start(t *testing.T) {
	t.Helper()
	var image struct {
		OCIv1 struct {
			Config struct{ Entrypoint, Cmd []string }
		}
	}
	verify.NoError(t, json.Unmarshal([]byte(c.buildah(t, "inspect", "--type", "image", c.image)), &image))

	c.process = c.inside(slices.Concat([]string{"/bin/sh", "-c", engine, "engine"}, image.OCIv1.Config.Entrypoint, image.OCIv1.Config.Cmd)...)
	c.process.Stderr = t.Output()
	var err error
	c.input, err = c.process.StdinPipe()
	verify.NoError(t, err)
	verify.NoError(t, c.process.Start())
	c.ended = make(chan struct{})
	go func() {
		_ = c.process.Wait()
		close(c.ended)
	}()
	t.Cleanup(func() {
		c.stop(t)
		if t.Failed() {
			t.Logf("the container's log:\n%s", c.logged())
		}
	})
}

func (c *container) logged() string {
	text, _ := os.ReadFile(c.results + "/log")
	return string(text)
}

// await returns the first group of pattern, once it is in the log.
func (c *container) await(t *testing.T, pattern string) (found string) {
	t.Helper()
	verify.NoError(t, haclient.Poll(t.Context(), func() error {
		match := regexp.MustCompile(pattern).FindStringSubmatch(c.logged())
		if match == nil {
			return fmt.Errorf("the log has nothing like %s", pattern)
		}
		found = match[1]
		return nil
	}))
	return found
}

// address is where the gateway serves.
func (c *container) address(t *testing.T) string { return c.await(t, `serving address=(\S+) `) }

// stop is like docker stop, and returns the exit code.
func (c *container) stop(t *testing.T) int {
	t.Helper()
	_ = c.input.Close() // It may have ended.
	return c.wait(t)
}

func (c *container) wait(t *testing.T) int {
	t.Helper()
	select {
	case <-c.ended:
	case <-time.After(stopPatience):
		t.Fatal("the container has not ended")
	}
	return c.process.ProcessState.ExitCode()
}

package hacore

import (
	"fmt"
	"io"
	"os/exec"
	"sync"
	"syscall"
)

// janitorScript keeps the last process id that it reads, and cleans up when its
// input ends. It tries twice, since a process that was just killed may still write.
const janitorScript = `
while read -r line; do pid=$line; done
if [ -n "$pid" ]; then kill -9 "$pid"; fi
rm -rf "$1" || { sleep 2; rm -rf "$1"; }
`

// janitor is a shell that outlives the test process just long enough to end
// Core and remove its folder. It waits on a pipe, which the system closes even
// after a panic, a timeout or SIGKILL.
type janitor struct {
	pipe   io.Writer
	finish func() error // Cleans up now, and waits for that.
}

func startJanitor(dir string) (*janitor, error) {
	cmd := exec.Command("/bin/sh", "-c", janitorScript, "janitor", dir)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // Out of reach of Ctrl-C.
	pipe, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, fmt.Errorf("start the janitor: %w", err)
	}
	return &janitor{pipe: pipe, finish: sync.OnceValue(func() error {
		pipe.Close()
		if err := cmd.Wait(); err != nil {
			return fmt.Errorf("remove %s: %w", dir, err)
		}
		return nil
	})}, nil
}

func (j *janitor) watch(pid int) error {
	_, err := fmt.Fprintln(j.pipe, pid)
	return err
}

// forget withdraws the process id, which the system may now give to another.
func (j *janitor) forget() {
	_, _ = fmt.Fprintln(j.pipe) // A janitor that is gone kills nothing.
}

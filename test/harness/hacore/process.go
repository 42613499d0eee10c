package hacore

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"
)

const stopPatience = 2 * time.Minute

// process is one run of Core.
type process struct {
	cmd    *exec.Cmd
	exited chan struct{}
}

func launch(python, dir string, janitor *janitor) (*process, error) {
	log, err := os.OpenFile(filepath.Join(dir, logFile), os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o600)
	if err != nil {
		return nil, err
	}
	defer log.Close()

	cmd := exec.Command(python, "-m", "homeassistant", "-c", dir, "--skip-pip", "--log-no-color")
	cmd.Dir = dir
	cmd.Stdout, cmd.Stderr = log, log
	// Nothing else is inherited: a test's SUPERVISOR variables would send Core looking for a Supervisor.
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + dir, "PYTHONUTF8=1"}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	watchErr := janitor.watch(cmd.Process.Pid)

	p := &process{cmd: cmd, exited: make(chan struct{})}
	go func() {
		_ = cmd.Wait() // The outcome is in cmd.ProcessState.
		janitor.forget()
		close(p.exited)
	}()
	if watchErr != nil {
		p.kill()
		return nil, watchErr
	}
	return p, nil
}

func (p *process) terminate() error {
	if err := p.cmd.Process.Signal(syscall.SIGTERM); err != nil && !errors.Is(err, os.ErrProcessDone) {
		return err
	}
	select {
	case <-p.exited:
		return nil
	case <-time.After(stopPatience):
		p.kill()
		return errors.New("it ignored SIGTERM and was killed")
	}
}

func (p *process) kill() {
	_ = p.cmd.Process.Kill() // This fails only if the process has ended.
	<-p.exited
}

func (p *process) running() bool {
	select {
	case <-p.exited:
		return false
	default:
		return true
	}
}

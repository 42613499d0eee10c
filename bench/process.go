//go:build linux

package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// process is a server that the benchmark has started.
type process struct {
	cmd *exec.Cmd
	url string
}

var announcement = regexp.MustCompile(`serving address=(127\.0\.0\.1:\d+)`)

// startServer returns once the command has said where it listens. Its warnings and errors are passed on.
func startServer(cmd *exec.Cmd) (*process, error) {
	log, logEnd, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	cmd.Stderr, cmd.SysProcAttr = logEnd, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	if err := errors.Join(cmd.Start(), logEnd.Close()); err != nil {
		return nil, err
	}
	address := make(chan string, 1)
	go func() {
		defer log.Close()
		defer close(address)
		for lines := bufio.NewScanner(log); lines.Scan(); {
			if match := announcement.FindStringSubmatch(lines.Text()); match != nil {
				address <- match[1]
			} else if !strings.Contains(lines.Text(), "level=INFO") {
				_, _ = io.WriteString(os.Stderr, lines.Text()+"\n")
			}
		}
	}()
	if listening, ok := <-address; ok {
		return &process{cmd, "http://" + listening}, nil
	}
	return nil, fmt.Errorf("%s did not start: %w", cmd.Path, cmd.Wait())
}

func (p *process) pid() pid { return pid(p.cmd.Process.Pid) }

func (p *process) stop() error {
	return errors.Join(p.cmd.Process.Signal(syscall.SIGTERM), p.cmd.Wait())
}

// pid reads what the kernel knows of a process. A reading that fails ends the benchmark.
type pid int

func (p pid) field(file, name string) float64 {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", p, file))
	exitOn(err)
	_, rest, _ := strings.Cut(string(text), "\n"+name+":")
	digits, _, _ := strings.Cut(strings.TrimSpace(rest), "\n")
	value, err := strconv.ParseFloat(strings.TrimSuffix(digits, " kB"), 64)
	exitOn(err)
	return value
}

// residentMiB includes the pages of the program's own file.
func (p pid) residentMiB() float64 { return p.field("status", "VmRSS") / 1024 }

func (p pid) peakMiB() float64 { return p.field("status", "VmHWM") / 1024 }

func (p pid) bytesToDisk() float64 { return p.field("io", "write_bytes") }

func (p pid) cpuTime() time.Duration {
	// This is how Linux names the CPU clock of another process.
	var now unix.Timespec
	exitOn(unix.ClockGettime(^int32(p)<<3|2, &now))
	return time.Duration(now.Nano())
}

// cpuDuring returns the CPU time that p spends while work runs.
func (p pid) cpuDuring(work func() error) (time.Duration, error) {
	before := p.cpuTime()
	err := work()
	return p.cpuTime() - before, err
}

// awaitRest returns once p uses less than a twentieth of a core.
func (p pid) awaitRest() error {
	const look = 300 * time.Millisecond
	for range 400 {
		before := p.cpuTime()
		if time.Sleep(look); p.cpuTime()-before < look/20 {
			return nil
		}
	}
	return fmt.Errorf("process %d does not come to rest", p)
}

func processorName() string {
	info, _ := os.ReadFile("/proc/cpuinfo")
	if match := regexp.MustCompile(`(?m)^(?:model name|Model)\s*: (.+)`).FindSubmatch(info); match != nil {
		return string(match[1])
	}
	return "An unnamed processor"
}

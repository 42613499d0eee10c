package main

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"testing"

	"golang.org/x/sys/unix"

	"latchkey/internal/demo"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/test/harness/haclient"
)

// terminal is a pseudo-terminal: a test types on keyboard, and a command reads device.
type terminal struct {
	m                *machine
	keyboard, device *os.File
}

func (m *machine) terminal() terminal {
	keyboard, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		m.t.Fatal(err)
	}
	number, numberErr := unix.IoctlGetInt(int(keyboard.Fd()), unix.TIOCGPTN)
	unlockErr := unix.IoctlSetPointerInt(int(keyboard.Fd()), unix.TIOCSPTLCK, 0)
	device, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	if err := errors.Join(numberErr, unlockErr, err); err != nil {
		m.t.Fatal(err)
	}
	m.t.Cleanup(func() { _, _ = device.Close(), keyboard.Close() })
	return terminal{m, keyboard, device}
}

func (t terminal) awaitEcho(on bool) {
	t.m.t.Helper()
	if err := haclient.Poll(t.m.ctx, func() error {
		state, err := unix.IoctlGetTermios(int(t.device.Fd()), unix.TCGETS)
		if err == nil && (state.Lflag&unix.ECHO != 0) != on {
			err = fmt.Errorf("echo is %t", !on)
		}
		return err
	}); err != nil {
		t.m.t.Fatal(err)
	}
}

func TestPromptHidesThePasswordAndRestoresTheTerminal(t *testing.T) {
	m := newMachine(t)
	tty := m.terminal()
	p := m.startReading(tty.device, "user-add --username owner")
	for _, prompt := range []string{"(New password: )", "(The same again: )"} {
		p.await(prompt)
		tty.awaitEcho(false)
		fmt.Fprintln(tty.keyboard, firstPassword)
	}
	if p.wait(0, "New password: ", "Made the user owner"); p.stdout.String() != "" {
		t.Errorf("stdout is %q", &p.stdout)
	}

	p = m.startReading(tty.device, "user-reset --username owner")
	tty.awaitEcho(false)
	if err := p.cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	p.wait(exitFailed, "nothing was changed")
	tty.awaitEcho(true)

	house, coreURL := gatewaytest.Simulate(t, demo.Options{})
	_, url := m.serve(coreURL, house.Token())
	m.loginAsOwner(url, firstPassword, http.StatusOK)
}

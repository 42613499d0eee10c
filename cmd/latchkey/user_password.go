package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/term"

	"latchkey/internal/config/textfile"
	"latchkey/internal/identity/account"
)

// passwordSource has no flag for the password itself, which other users could read in the list of processes.
type passwordSource struct {
	StdinPassword bool `help:"Read the password from the first line of standard input, with no prompt."`
}

// read returns a password, or gives up when ctx ends and leaves the terminal as it was.
func (s passwordSource) read(ctx context.Context) (string, error) {
	stdin := int(os.Stdin.Fd())
	readLine := textfile.NewLines(io.LimitReader(os.Stdin, 64<<10)).Next
	if state, err := term.GetState(stdin); err == nil {
		defer func() { _ = term.Restore(stdin, state) }()
		readLine = func() (string, error) {
			line, err := term.ReadPassword(stdin)
			return string(line), err
		}
	}

	var password string
	done := make(chan error, 1)
	go func() {
		var err error
		if s.StdinPassword {
			password, err = readLine()
		} else {
			password, err = askTwice(readLine)
		}
		done <- err
	}()
	select {
	case <-ctx.Done():
		return "", errors.New("interrupted; nothing was changed")
	case err := <-done:
		if errors.Is(err, io.EOF) {
			err = errors.New("the input ended too soon: type the password twice, or pipe it in once with --stdin-password")
		}
		return password, err
	}
}

func askTwice(readLine func() (string, error)) (string, error) {
	ask := func(prompt string) (string, error) {
		fmt.Fprint(os.Stderr, prompt)
		defer fmt.Fprintln(os.Stderr)
		return readLine()
	}
	password, err := ask("New password: ")
	if err != nil {
		return "", err
	}
	if faults := account.PasswordFaults("password", password); faults != nil {
		return "", account.Invalid(faults...)
	}
	again, err := ask("The same again: ")
	if err == nil && again != password {
		err = errors.New("the two passwords differ; nothing was changed")
	}
	return password, err
}

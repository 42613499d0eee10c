// Latchkey gives every app, guest and agent its own key to Home Assistant.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"

	"latchkey/internal/config"
	"latchkey/internal/gateway"
	"latchkey/internal/gateway/logging"
	"latchkey/internal/gateway/memory"
)

// The exit codes besides 0.
const (
	exitFailed = 1
	exitUsage  = 2
)

type commands struct {
	Serve serveCommand `cmd:"" help:"Run the gateway in front of Home Assistant."`
	Demo  demoCommand  `cmd:"" help:"Run the gateway in front of a simulated home, and print tokens to try."`
	Token struct {
		Create tokenCreateCommand `cmd:"" help:"Make a token, and print it."`
		List   tokenListCommand   `cmd:"" help:"List the tokens."`
		Revoke tokenRevokeCommand `cmd:"" help:"End a token, and every token that it made."`
	} `cmd:"" help:"Make, list and revoke tokens."`
	UserAdd     userAddCommand     `cmd:"" help:"Make an account that signs in with a password."`
	UserReset   userResetCommand   `cmd:"" help:"Set a user's password, unlock the account and end its sessions."`
	Backup      backupCommand      `cmd:"" help:"Copy all data into one file, even while the server runs."`
	Restore     restoreCommand     `cmd:"" help:"Replace all data by a backup. The server must be stopped."`
	ClockAccept clockAcceptCommand `cmd:"" help:"Say that this machine's clock is right, when Latchkey doubts it."`
	Version     versionCommand     `cmd:"" help:"Print the version."`
}

type versionCommand struct{}

func (versionCommand) Run() error {
	_, err := fmt.Println("latchkey", gateway.Version())
	return err
}

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) (exitCode int) {
	defer profile()()
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM, os.Interrupt)
	defer stop()
	context.AfterFunc(ctx, stop) // A second signal ends the process at once.

	go memory.Trim(ctx)

	var cli commands
	cli.Serve.Flags = config.NewFlags()
	cli.Token.Create.Flags = config.NewFlags("data_dir", "ha_url", "ha_token", "ha_ca_file")
	cli.Token.List.Flags = config.NewFlags("data_dir")
	cli.Token.Revoke.Flags = config.NewFlags("data_dir")
	cli.UserAdd.Flags = config.NewFlags("data_dir")
	cli.UserReset.Flags = config.NewFlags("data_dir")
	cli.ClockAccept.Flags = config.NewFlags("data_dir")
	cli.Backup.Flags = config.NewFlags("data_dir")
	cli.Restore.Flags = config.NewFlags("data_dir")
	parser := kong.Must(&cli,
		kong.Name("latchkey"),
		kong.Description("Give every app, guest and agent its own key to Home Assistant, and decide what each key opens."),
		kong.BindTo(ctx, (*context.Context)(nil)),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}))
	if len(args) == 0 {
		args = []string{"--help"}
	}

	command, err := parser.Parse(args)
	if err != nil {
		say("latchkey: %v\nFor help, add --help.", err)
		return exitUsage
	}
	if err := command.Run(); err != nil {
		say("latchkey: %v", err)
		return exitFailed
	}
	return 0
}

// say writes a line for people to stderr. It may repeat an argument, so secrets are masked.
func say(format string, args ...any) {
	fmt.Fprintln(os.Stderr, logging.Mask(fmt.Sprintf(format, args...)))
}

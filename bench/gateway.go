//go:build linux

package main

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"latchkey/internal/gateway"
	"latchkey/internal/identity/token"
	"latchkey/test/harness/haclient"
)

// build compiles Latchkey as a release is compiled.
func (r *run) build(ctx context.Context) error {
	r.binary = filepath.Join(r.dir, "latchkey")
	args := []string{"build", "-trimpath", "-o", r.binary}
	if r.profiles != "" {
		args = append(args, "-tags", "profile")
	}
	cmd := exec.CommandContext(ctx, "go", append(args, "latchkey/cmd/latchkey")...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
	return cmd.Run()
}

// installation is a data directory and the home behind it.
type installation struct {
	*run
	dataDir, haURL, haToken string
	// env holds the settings that are not at their default.
	env []string
}

func (r *run) install(haURL, haToken string) (*installation, error) {
	dataDir, err := os.MkdirTemp(r.dir, "data-")
	return &installation{run: r, dataDir: dataDir, haURL: haURL, haToken: haToken}, err
}

// withData opens the data directory as a command does.
func (in *installation) withData(ctx context.Context, use func(*gateway.Data) error) error {
	cfg, err := gateway.DefaultConfig(in.dataDir, in.haURL, in.haToken)
	if err != nil {
		return err
	}
	data, err := gateway.OpenData(ctx, cfg, slog.New(slog.DiscardHandler))
	if err != nil {
		return err
	}
	return errors.Join(use(data), data.Close())
}

// issue makes tokens that have no maker, and so each count as a caller of their own.
func (in *installation) issue(ctx context.Context, specs ...token.Spec) (issued []token.Issued, err error) {
	err = in.withData(ctx, func(data *gateway.Data) error {
		for _, spec := range specs {
			made, err := data.Tokens.Create(ctx, gateway.Operator(), spec)
			if err != nil {
				return err
			}
			issued = append(issued, made)
		}
		return nil
	})
	return issued, err
}

// serve runs the real program, and calls use once it has the whole home. name labels its profiles.
func (in *installation) serve(ctx context.Context, name string, use func(*process) error) error {
	cmd := exec.CommandContext(ctx, in.binary, "serve", "--listen", "127.0.0.1:0")
	cmd.Env = append([]string{"LATCHKEY_DATA_DIR=" + in.dataDir, "LATCHKEY_HA_URL=" + in.haURL, "LATCHKEY_HA_TOKEN=" + in.haToken}, in.env...)
	if in.profiles != "" {
		cmd.Env = append(cmd.Env, "PROFILE_PREFIX="+filepath.Join(in.profiles, name))
	}
	latchkey, err := startServer(cmd)
	if err != nil {
		return err
	}
	if err = waitConnected(ctx, latchkey.url); err == nil {
		err = use(latchkey)
	}
	return errors.Join(err, latchkey.stop())
}

func waitConnected(ctx context.Context, url string) error {
	ctx, cancel := context.WithTimeout(ctx, haclient.Patience)
	defer cancel()
	for {
		health, _, err := get(ctx, endpoint{url, ""}, "/health")
		if err != nil || strings.Contains(string(health), `"connected"`) {
			return err
		}
		pause(ctx, 5*time.Millisecond)
	}
}

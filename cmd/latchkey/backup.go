package main

import (
	"context"
	"log/slog"
	"os"

	"latchkey/addon"
	"latchkey/internal/config"
	"latchkey/internal/gateway"
	"latchkey/internal/gateway/logging"
	"latchkey/internal/store/backup"
)

type backupCommand struct {
	config.Flags
	File string `arg:"" help:"The file to write."`
}

func (c *backupCommand) Run(ctx context.Context) error {
	cfg, err := addon.Load(c.Flags, os.Getenv)
	if err != nil {
		return err
	}
	if err := backup.Write(ctx, cfg.DataDir, c.File); err != nil {
		return err
	}
	say("Wrote %s. It holds the key that signs sessions, so keep it private.", c.File)
	return nil
}

type restoreCommand struct {
	config.Flags
	File string `arg:"" help:"A file that backup wrote."`
}

func (c *restoreCommand) Run(ctx context.Context) error {
	cfg, err := addon.Load(c.Flags, os.Getenv)
	if err != nil {
		return err
	}
	keptIn, err := gateway.Restore(ctx, cfg, logging.New(os.Stderr, slog.LevelWarn, cfg.LogFormat), c.File)
	if keptIn != "" {
		say("The data from before is kept in %s.", keptIn)
	}
	if err == nil {
		say("Restored %s. Tokens, passwords and sessions that were ended after that backup work again: look them over.", c.File)
	}
	return err
}

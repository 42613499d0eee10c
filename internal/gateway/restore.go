package gateway

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"

	"latchkey/internal/audit"
	"latchkey/internal/config"
	"latchkey/internal/store/backup"
)

// Restore replaces the data directory's contents by a backup, and puts that on
// record. It returns the folder that now holds what was there, if anything was.
func Restore(ctx context.Context, cfg config.Config, logger *slog.Logger, file string) (keptIn string, err error) {
	if err := os.MkdirAll(cfg.DataDir, 0o700); err != nil {
		return "", err
	}
	lock, err := claim(cfg.DataDir)
	if errors.Is(err, ErrClaimed) {
		return "", fmt.Errorf("latchkey serve is using %s: stop it, restore, and start it again", cfg.DataDir)
	} else if err != nil {
		return "", err
	}
	defer lock.Close()
	if keptIn, err = backup.Restore(ctx, cfg.DataDir, file); err != nil {
		return keptIn, err
	}
	data, err := OpenData(ctx, cfg, logger)
	if err != nil {
		return keptIn, err
	}
	entry := audit.EntryFor(Operator(), "restore", filepath.Base(file), "All data was replaced by a backup.")
	return keptIn, errors.Join(data.db.Write(ctx, func(tx *sql.Tx) error { return data.Audit.RecordTx(tx, entry) }), data.Close())
}

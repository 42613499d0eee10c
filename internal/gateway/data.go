package gateway

import (
	"context"
	"errors"
	"log/slog"
	_ "time/tzdata" // Schedules need the home's time zone, and a container may have no zone files.

	"latchkey/internal/audit"
	"latchkey/internal/config"
	"latchkey/internal/directory"
	"latchkey/internal/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/store"
	"latchkey/internal/token"
)

// Data is an open data directory. Commands use it with or without a server beside them.
type Data struct {
	Tokens    *token.Store
	Audit     *audit.Log
	Directory *directory.Directory

	db     *store.DB
	cfg    config.Config
	logger *slog.Logger
}

// OpenData opens cfg.DataDir, and makes it if need be.
func OpenData(ctx context.Context, cfg config.Config, logger *slog.Logger) (*Data, error) {
	db, err := store.Open(ctx, cfg.DataDir)
	if err != nil {
		return nil, err
	}
	d := &Data{db: db, cfg: cfg, logger: logger}
	d.Audit = audit.New(db, audit.Options{MaxAge: cfg.AuditRetention, MaxBytes: int64(cfg.AuditMaxSize), Logger: logger})
	if d.Tokens, err = token.Open(ctx, db, d.Audit, token.Options{Logger: logger}); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	if d.Directory, err = directory.Open(ctx, db, directory.Hooks{RenameTx: d.Tokens.RenameTx, Renamed: d.Tokens.Reload}); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return d, nil
}

// Close closes the database.
func (d *Data) Close() error { return d.db.Close() }

func (d *Data) newMirror() (*mirror.Mirror, error) {
	roots, err := d.cfg.HARootCAs()
	if err != nil {
		return nil, err
	}
	return mirror.New(mirror.Options{
		URL: d.cfg.HAURL, Token: d.cfg.HAToken, RootCAs: roots, Logger: d.logger, OnCatalog: d.Directory.Save,
	}), nil
}

// Operator is the caller who can write the data directory, and so holds everything.
func Operator() policy.Caller {
	return policy.Caller{Source: policy.SourceCLI, Door: "cli", Scopes: policy.AllScopes, Access: policy.Everything()}
}

// DefaultConfig returns the default of every other setting. It reads neither the
// environment nor a file.
func DefaultConfig(dataDir, haURL, haToken string) (config.Config, error) {
	given := map[string]string{"LATCHKEY_DATA_DIR": dataDir, "LATCHKEY_HA_URL": haURL, "LATCHKEY_HA_TOKEN": haToken}
	return config.Flags{}.Load(func(name string) string { return given[name] })
}

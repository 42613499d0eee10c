package gateway

import (
	"context"
	"database/sql"
	"errors"
	"log/slog"
	"time"
	_ "time/tzdata" // Schedules need the home's time zone, and a container may have no zone files.

	"latchkey/internal/audit"
	"latchkey/internal/config"
	"latchkey/internal/home/directory"
	"latchkey/internal/home/mirror"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/session"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/store"
	"latchkey/internal/store/clock"
	"latchkey/internal/store/follow"
)

// Data is an open data directory. Commands use it with or without a server beside them.
type Data struct {
	Tokens    *token.Store
	Accounts  *account.Store
	Tenants   *tenant.Store
	Sessions  *session.Store
	Audit     *audit.Log
	Directory *directory.Directory

	db     *store.DB
	cfg    config.Config
	logger *slog.Logger
	demo   bool
	public publicGrant
	// machineTime is what the clock reads. All else asks now.
	machineTime, now func() time.Time
	clock            *clock.Clock
	// changed is raised when any credential may have: by this process, by a command, or by a jump of the clock.
	changed *follow.Signal
}

// An Option changes how a gateway is built.
type Option func(*Data)

// WithClock replaces the machine's clock, from which comes the time that credentials and limits are judged by.
func WithClock(now func() time.Time) Option { return func(d *Data) { d.machineTime = now } }

// AsDemo lets a link sign its visitor in to the panel.
func AsDemo() Option { return func(d *Data) { d.demo = true } }

// OpenData opens cfg.DataDir for a command, and makes it if need be. Each change
// holds from the next request to a server beside it.
func OpenData(ctx context.Context, cfg config.Config, logger *slog.Logger, options ...Option) (*Data, error) {
	d, err := openData(ctx, cfg, logger, options...)
	if err != nil {
		return nil, err
	}
	d.db.Announce(func() error { return follow.Ring(cfg.DataDir) })
	_ = d.keepClock(ctx) // A command that only reads needs no disk that takes writes.
	return d, nil
}

func openData(ctx context.Context, cfg config.Config, logger *slog.Logger, options ...Option) (*Data, error) {
	db, err := store.Open(ctx, cfg.DataDir)
	if err != nil {
		return nil, err
	}
	d := &Data{db: db, cfg: cfg, logger: logger, machineTime: time.Now, changed: new(follow.Signal)}
	for _, apply := range options {
		apply(d)
	}
	if err := d.openStores(ctx); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return d, nil
}

func (d *Data) openStores(ctx context.Context) (err error) {
	cfg := d.cfg
	if d.clock, err = clock.Open(ctx, d.db, d.machineTime); err != nil {
		return err
	}
	d.now = d.clock.Now
	d.Audit, err = audit.Open(ctx, d.db, audit.Options{
		MaxAge: cfg.AuditRetention, MaxBytes: int64(cfg.AuditMaxSize), Pruned: func() { d.Tokens.Review() },
		Now: d.now, Sure: d.clock.Sure, Behind: d.clock.Behind, Logger: d.logger,
	})
	if err != nil {
		return err
	}
	d.Sessions, err = session.Open(ctx, d.db, d.Audit, session.Options{
		Secret: cfg.JWTSecret, BearerLifetime: cfg.BearerLifetime, CookieLifetime: cfg.CookieLifetime,
		SessionLifetime: cfg.SessionLifetime, RememberLifetime: cfg.RememberLifetime,
		Changed: d.changed, Now: d.now, Sure: d.clock.Sure, Logger: d.logger,
	})
	if err != nil {
		return err
	}
	d.Accounts, err = account.Open(ctx, d.db, d.Audit, account.Options{Sessions: d.Sessions, Changed: d.changed, Now: d.now, Logger: d.logger})
	if err != nil {
		return err
	}
	d.Tenants, err = tenant.Open(ctx, d.db, d.Audit, tenant.Options{Accounts: d.Accounts, Changed: d.changed, Now: d.now, Sure: d.clock.Sure, Logger: d.logger})
	if err != nil {
		return err
	}
	d.Tokens, err = token.Open(ctx, d.db, d.Audit, token.Options{
		Holding: d.Tenants.Holding, Tenants: d.Tenants, Retention: cfg.TokenRetention,
		Changed: d.changed, Now: d.now, Sure: d.clock.Sure, Behind: d.clock.Behind, Logger: d.logger,
	})
	if err != nil {
		return err
	}
	d.Directory, err = directory.Open(ctx, d.db, directory.Hooks{
		RenameTx: func(tx *sql.Tx, renames map[string]string) error {
			return errors.Join(d.Tokens.RenameTx(tx, renames), d.Tenants.RenameTx(tx, renames))
		},
		Renamed: func(ctx context.Context) error { return errors.Join(d.Tokens.Reload(ctx), d.Tenants.Reload(ctx)) },
	})
	return err
}

// reload takes in what a command, or a change of the clock, has done to the database.
func (d *Data) reload(ctx context.Context) error {
	d.Audit.Review()
	d.db.Full() // A command may have drawn on the reserve.
	return errors.Join(d.clock.Reload(ctx), d.Sessions.Reload(ctx), d.Accounts.Reload(ctx), d.Tenants.Reload(ctx), d.Tokens.Reload(ctx))
}

// Close closes the database.
func (d *Data) Close() error {
	_ = d.keepClock(context.Background()) // As in OpenData. A server has reported a failure already.
	return d.db.Close()
}

func (d *Data) newMirror() (*mirror.Mirror, error) {
	roots, err := d.cfg.HARootCAs()
	if err != nil {
		return nil, err
	}
	return mirror.New(mirror.Options{
		URL: d.cfg.HAURL, SocketURL: d.cfg.HASocketURL, Token: d.cfg.HAToken, RootCAs: roots, Logger: d.logger, OnCatalog: d.onCatalog,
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

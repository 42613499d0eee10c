package signin

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"latchkey/internal/audit"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/session"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

// SetupFile is the name of the setup token's file in the data directory.
const SetupFile = "setup.token"

// Why setup cannot be completed.
var (
	ErrSetupDone     = problem.New(problem.Conflict, "setup_done", "The first account has already been made.")
	ErrBadSetupToken = problem.New(problem.SignInFailed, "invalid_credentials",
		"The setup token is wrong. The file setup.token and the log have the present one.")
)

func (s *Service) setupPath() string { return filepath.Join(s.opts.DataDir, SetupFile) }

// offerSetup makes a new token at each start, so that an old log holds none that
// works. Home Assistant's users do not count as accounts here: any of them can get
// one by opening the panel, and would so close setup before the owner came.
func (s *Service) offerSetup() error {
	if err := s.withdrawSetup(); err != nil || !s.opts.Passwords || s.opts.Accounts.HasOwnUsers() {
		return err
	}
	token := rand.Text()
	if err := os.WriteFile(s.setupPath(), []byte(token+"\n"), 0o600); err != nil {
		// A full disk must not stop the start, after which keys can be revoked.
		s.opts.Logger.Warn("cannot write the setup token's file; take the token from this log", "error", err)
	}
	s.setup.Store(&token)
	s.opts.Logger.Info("there is no account yet; make the first admin with this setup token, or with latchkey user-add",
		"setup_token", token, "file", s.setupPath())
	return nil
}

func (s *Service) withdrawSetup() error {
	s.setup.Store(nil)
	// It looks first, since removing nothing also fails on a read-only disk.
	if _, err := os.Lstat(s.setupPath()); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err := os.Remove(s.setupPath()); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("remove the setup token: %w", err)
	}
	return nil
}

// Run withdraws the setup token once an account has been made in another way. It
// returns when setup is closed or ctx ends.
func (s *Service) Run(ctx context.Context) {
	for changed := s.opts.Changed.Next(); s.SetupOpen(); changed = s.opts.Changed.Next() {
		select {
		case <-changed:
		case <-ctx.Done():
			return
		}
	}
	s.closeSetup()
}

func (s *Service) closeSetup() {
	if err := s.withdrawSetup(); err != nil {
		s.opts.Logger.Warn("the setup token no longer works, but its file remains", "error", err)
	}
}

// SetupOpen reports whether the first account is still to be made.
func (s *Service) SetupOpen() bool { return s.setup.Load() != nil && !s.opts.Accounts.HasOwnUsers() }

// CompleteSetup makes the first account, an admin, and signs it in. Its error is
// [ErrSetupDone], [ErrBadSetupToken], [ErrPasswordsOff], [problem.Limited], or one of [account.Store.Create].
func (s *Service) CompleteSetup(
	ctx context.Context, by policy.Caller, token string, profile account.Profile, password string, origin session.Origin,
) (proofs session.Proofs, err error) {
	defer func() { s.auditFailure(by, actionSetup, account.User{}, err) }()
	if err := s.checkSetupToken(by, token); err != nil {
		return proofs, err
	}
	profile.GivenRole, origin.Method = policy.RoleAdmin, session.MethodPassword
	if faults := append(profile.Faults(), account.PasswordFaults("password", password)...); len(faults) > 0 {
		return proofs, account.Invalid(faults...)
	}
	accounts := s.opts.Accounts
	hash, err := accounts.HashPassword(ctx, password)
	if err != nil {
		return proofs, err
	}
	err = accounts.Write(ctx, func(tx *sql.Tx) error {
		if taken, err := accounts.HasOwnUsersTx(tx); err != nil {
			return err
		} else if taken {
			return ErrSetupDone
		}
		u, err := accounts.CreateTx(tx, by, profile, hash)
		if err != nil {
			return err
		}
		if err := s.opts.Audit.RecordTx(tx, audit.EntryFor(u.As(by), actionSetup, u.ID, "Used the setup token.")); err != nil {
			return err
		}
		proofs, err = s.opts.Sessions.BeginTx(tx, u.As(by), origin)
		return err
	})
	if err == nil {
		s.closeSetup()
	}
	return proofs, err
}

func (s *Service) checkSetupToken(by policy.Caller, given string) error {
	token := s.setup.Load()
	switch {
	case !s.opts.Passwords:
		return ErrPasswordsOff
	case token == nil || s.opts.Accounts.HasOwnUsers():
		return ErrSetupDone
	}
	right := subtle.ConstantTimeCompare([]byte(strings.TrimSpace(given)), []byte(*token)) == 1
	if err := s.addresses.settle(by.Address, account.Target{}, right); err != nil || right {
		return err
	}
	return ErrBadSetupToken
}

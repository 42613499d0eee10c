package enroll

import (
	"context"
	"database/sql"
	"time"

	"latchkey/internal/identity/link"
	"latchkey/internal/store"
)

// A purpose is what a link does to an account.
type purpose struct {
	name string
	life time.Duration
}

const (
	verifyLife = 24 * time.Hour
	resetLife  = time.Hour
)

func verifying() purpose { return purpose{"verify", verifyLife} }
func resetting() purpose { return purpose{"reset", resetLife} }

// accountLink is a row of account_links.
type accountLink struct {
	userID string
	mailed bool
	// newEmail, if set, is where the link went, and what the user's address is to become.
	newEmail string
}

// issue leaves the user's earlier links alone, so that nobody can spoil one by asking for another.
func (s *Service) issue(tx *sql.Tx, p purpose, l accountLink) (secret link.Secret, expires time.Time, err error) {
	now := s.opts.Now()
	if _, err := tx.ExecContext(context.Background(), `DELETE FROM account_links WHERE expires_at <= ?`, s.opts.Sure().UnixMicro()); err != nil {
		return "", expires, err
	}
	secret, expires = link.New(), now.Add(p.life).UTC().Truncate(time.Microsecond)
	_, err = tx.ExecContext(context.Background(), `INSERT INTO account_links (secret_hash, purpose, user_id, mailed, new_email, expires_at) VALUES (?, ?, ?, ?, ?, ?)`,
		secret.Hash(), p.name, l.userID, l.mailed, l.newEmail, expires.UnixMicro())
	return secret, expires, err
}

// find returns [ErrBadLink] unless the secret works.
func (s *Service) find(from store.Querier, p purpose, secret link.Secret) (accountLink, error) {
	return only(store.Rows(context.Background(), from, func(rows *sql.Rows) (l accountLink, err error) {
		err = rows.Scan(&l.userID, &l.mailed, &l.newEmail)
		return l, err
	}, `SELECT user_id, mailed, new_email FROM account_links WHERE secret_hash = ? AND purpose = ? AND expires_at > ?`,
		secret.Hash(), p.name, s.opts.Now().UnixMicro()))
}

// use is find, and ends the link with all the user's others of that purpose.
func (s *Service) use(tx *sql.Tx, p purpose, secret link.Secret) (accountLink, error) {
	l, err := s.find(tx, p, secret)
	if err == nil {
		_, err = tx.ExecContext(context.Background(), `DELETE FROM account_links WHERE user_id = ? AND purpose = ?`, l.userID, p.name)
	}
	return l, err
}

func only[T any](found []T, err error) (one T, _ error) {
	switch {
	case err != nil:
		return one, err
	case len(found) == 0:
		return one, ErrBadLink
	}
	return found[0], nil
}

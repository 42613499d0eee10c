package consent

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"time"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
)

// ReuseGrace is how long a replaced refresh token is taken for a retry or a parallel request, and not a thief's.
const ReuseGrace = time.Minute

var (
	errUnknownRefresh = errors.New("the refresh token is not known")
	errReused         = errors.New("the refresh token had been replaced")
)

// refreshRow is a row of refresh_tokens.
type refreshRow struct {
	clientID                string
	current, previous, salt []byte
	rotatedAt               int64
}

// rowQuerier is a pool or a transaction.
type rowQuerier interface {
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// findRefresh returns errUnknownRefresh unless t is of a family that was issued.
func findRefresh(ctx context.Context, from rowQuerier, t refreshToken) (row refreshRow, err error) {
	var family []byte
	err = from.QueryRowContext(ctx,
		`SELECT client_id, family_hash, current_hash, previous_hash, salt, rotated_at FROM refresh_tokens WHERE key_id = ?`,
		t.keyID).Scan(&row.clientID, &family, &row.current, &row.previous, &row.salt, &row.rotatedAt)
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return row, fmt.Errorf("read a refresh token: %w", err)
	}
	// A token that never rotates has no other generation.
	if !hashOf(t.family).equal(family) || !isRegisteredID(row.clientID) && !hashOf(t.generation).equal(row.current) {
		return row, errUnknownRefresh
	}
	return row, nil
}

func (s *Service) insertRefresh(tx *sql.Tx, t refreshToken, clientID string) error {
	family, current := hashOf(t.family), hashOf(t.generation)
	_, err := tx.ExecContext(context.Background(), `
		INSERT INTO refresh_tokens (key_id, client_id, family_hash, current_hash, previous_hash, salt, rotated_at)
		VALUES (?, ?, ?, ?, zeroblob(32), zeroblob(32), ?)`, t.keyID, clientID, family[:], current[:], s.opts.Now().UnixMicro())
	return err
}

func (s *Service) refresh(ctx context.Context, from policy.Caller, form url.Values) (Keys, error) {
	clientID := form.Get("client_id")
	badToken := func(why string) error { return refusal(InvalidGrant, why).orAsCore(clientID, InvalidGrant, "") }
	if !form.Has("refresh_token") {
		return Keys{}, refusal(InvalidRequest, "The refresh_token is missing.").orAsCore(clientID, InvalidRequest, "")
	}
	// Only who knows a token gets as far as the database's one writer.
	given, _ := parseRefreshToken(form.Get("refresh_token"))
	row, err := findRefresh(ctx, s.opts.DB.Reader(), given)
	if errors.Is(err, errUnknownRefresh) {
		return Keys{}, badToken("The refresh token is not known.")
	}
	if err != nil {
		return Keys{}, err
	}
	if row.clientID != clientID {
		return Keys{}, refusal(InvalidGrant, "The refresh token is another client's.").orAsCore(clientID, InvalidRequest, "")
	}

	keys := Keys{Registered: isRegisteredID(clientID)}
	keys.Leased, err = s.opts.Tokens.Lease(ctx, given.keyID, func(tx *sql.Tx) (err error) {
		// Home Assistant's clients keep their first refresh token, whatever they are sent.
		if keys.Registered {
			keys.Refresh, err = s.rotate(tx, given)
		}
		return err
	})
	switch {
	case errors.Is(err, errReused):
		if err := s.opts.Tokens.RevokeForApp(ctx, from, given.keyID, "a refresh token was used again after it had been replaced"); err != nil {
			return Keys{}, err
		}
		return Keys{}, badToken("The refresh token had been replaced, so its key has been revoked.")
	case errors.Is(err, token.ErrRevoked), errors.Is(err, token.ErrExpired), errors.Is(err, token.ErrUnknown):
		return Keys{}, badToken("The key " + given.keyID + " has expired or been revoked.")
	case errors.Is(err, token.ErrSuspended), errors.Is(err, token.ErrNoTenant):
		why := "The owner of the key " + given.keyID + " is disabled or gone, or has left its tenant."
		return Keys{}, refusal(InvalidGrant, why).orAsCore(clientID, AccessDenied, "User is not active")
	case err != nil:
		return Keys{}, err
	}
	return keys, nil
}

// rotate returns the token that replaces given, or errReused.
func (s *Service) rotate(tx *sql.Tx, given refreshToken) (string, error) {
	ctx, now, hash := context.Background(), s.opts.Now(), hashOf(given.generation)
	row, err := findRefresh(ctx, tx, given)
	switch {
	case err != nil:
		return "", err
	case hash.equal(row.previous) && now.Sub(time.UnixMicro(row.rotatedAt)).Abs() <= ReuseGrace:
		return given.successor(row.salt).String(), nil
	case !hash.equal(row.current):
		return "", errReused
	}
	salt := []byte(randomHex())
	next := given.successor(salt)
	nextHash := hashOf(next.generation)
	_, err = tx.ExecContext(ctx, `UPDATE refresh_tokens SET current_hash = ?, previous_hash = ?, salt = ?, rotated_at = ? WHERE key_id = ?`,
		nextHash[:], hash[:], salt, now.UnixMicro(), given.keyID)
	return next.String(), err
}

// Revoke ends the token that an app's refresh token or access secret belongs to.
// Anything else is ignored, other tokens included. The error is a fault of the database.
func (s *Service) Revoke(ctx context.Context, from policy.Caller, wire string) error {
	keyID, known := s.opts.Tokens.AppKeyID(wire)
	if given, ok := parseRefreshToken(wire); ok {
		_, err := findRefresh(ctx, s.opts.DB.Reader(), given)
		if err != nil && !errors.Is(err, errUnknownRefresh) {
			return err
		}
		keyID, known = given.keyID, err == nil
	}
	if !known {
		return nil
	}
	return s.opts.Tokens.RevokeForApp(ctx, from, keyID, "its app gave it up")
}

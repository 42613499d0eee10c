package session

import (
	"context"
	"database/sql"
	"time"

	"latchkey/internal/policy"
	"latchkey/internal/store"
)

// Method is how a session began.
type Method string

// The methods.
const (
	MethodPassword Method = "password"
	MethodHAToken  Method = "ha_token"
	// MethodProvider is an identity provider, which [Origin.Provider] names.
	MethodProvider Method = "provider"
)

// Origin is how and where a session began.
type Origin struct {
	Method Method
	// Provider names an identity provider. IDToken is what it needs to end its own session.
	Provider, IDToken string
	// Remember asks for a session that outlasts the browser's.
	Remember  bool
	UserAgent string
}

// Session is one sign-in of one user.
type Session struct {
	ID, UserID string
	Origin
	// Address is the client's at the start or the last refresh.
	Address                         string
	CreatedAt, RenewedAt, ExpiresAt time.Time

	generation int64
	rotatedAt  time.Time
}

// selectSessions returns the sessions that meet an SQL condition, newest first.
func selectSessions(ctx context.Context, from store.Querier, condition string, args ...any) ([]Session, error) {
	return store.Rows(ctx, from, func(rows *sql.Rows) (s Session, err error) {
		var created, renewed, expires, rotated int64
		err = rows.Scan(&s.ID, &s.UserID, &s.Method, &s.Provider, &s.IDToken, &s.Remember, &s.Address, &s.UserAgent,
			&created, &renewed, &expires, &s.generation, &rotated)
		s.CreatedAt, s.RenewedAt = time.UnixMicro(created).UTC(), time.UnixMicro(renewed).UTC()
		s.ExpiresAt, s.rotatedAt = time.UnixMicro(expires).UTC(), time.UnixMicro(rotated)
		return s, err
	}, `SELECT id, user_id, method, provider, id_token, remember, address, user_agent,
			created_at, renewed_at, expires_at, generation, rotated_at
		FROM sessions WHERE `+condition+` ORDER BY rowid DESC`, args...)
}

func (s *Session) save(tx *sql.Tx) error {
	_, err := tx.ExecContext(context.Background(), `
		INSERT INTO sessions (id, user_id, method, provider, id_token, remember, user_agent, created_at,
			address, renewed_at, expires_at, generation, rotated_at)
		VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13)
		ON CONFLICT (id) DO UPDATE SET address = ?9, renewed_at = ?10, expires_at = ?11, generation = ?12, rotated_at = ?13`,
		s.ID, s.UserID, string(s.Method), s.Provider, s.IDToken, s.Remember, s.UserAgent, s.CreatedAt.UnixMicro(),
		s.Address, s.RenewedAt.UnixMicro(), s.ExpiresAt.UnixMicro(), s.generation, s.rotatedAt.UnixMicro())
	return err
}

// List returns a user's live sessions, newest first.
func (s *Store) List(ctx context.Context, userID string) ([]Session, error) {
	return selectSessions(ctx, s.db.Reader(), `user_id = ? AND expires_at > ?`, userID, s.opts.Now().UnixMicro())
}

func addressOf(by policy.Caller) string {
	if !by.Address.IsValid() {
		return ""
	}
	return by.Address.String()
}

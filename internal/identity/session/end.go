package session

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/internal/store"
)

// End ends one of by's own sessions, or returns [ErrNotFound].
func (s *Store) End(ctx context.Context, by policy.Caller, sessionID string) error {
	entry := audit.EntryFor(by, "session.end", sessionID, "Ended another session.")
	if sessionID == by.SessionID {
		entry.Action, entry.Reason = "auth.logout", "Signed out."
	}
	return s.write(ctx, store.All, func(tx *sql.Tx) error {
		ended, err := deleteSessions(tx, `id = ? AND user_id = ?`, sessionID, by.UserID)
		if err != nil {
			return err
		}
		if ended == 0 {
			return ErrNotFound
		}
		return s.audit.RecordTx(tx, entry)
	})
}

// EndAll ends every session of by, the calling one included.
func (s *Store) EndAll(ctx context.Context, by policy.Caller) error {
	return s.write(ctx, store.All, func(tx *sql.Tx) error {
		ended, err := s.EndAllTx(tx, by.UserID, "")
		if err != nil {
			return err
		}
		return s.audit.RecordTx(tx, audit.EntryFor(by, "auth.logout_all", by.UserID, fmt.Sprintf("Signed out everywhere. Sessions ended: %d.", ended)))
	})
}

// EndMethod ends every session that began in a way that has been turned off.
func (s *Store) EndMethod(ctx context.Context, method Method) error {
	return s.write(ctx, store.All, func(tx *sql.Tx) error {
		ended, err := deleteSessions(tx, `method = ?`, string(method))
		if err != nil || ended == 0 {
			return err
		}
		what := fmt.Sprintf("Sign-in by %s is turned off. Sessions ended: %d.", method, ended)
		return s.audit.RecordTx(tx, audit.EntryFor(policy.Caller{}, "session.end", string(method), what))
	})
}

// EndAllTx ends a user's sessions, but for the one to keep, as part of a change
// that the caller records.
func (s *Store) EndAllTx(tx *sql.Tx, userID, keep string) (ended int64, err error) {
	return deleteSessions(tx, `user_id = ? AND id <> ?`, userID, keep)
}

// EndProviderTx ends the sessions that a user began at a provider, as part of a change that the caller records.
func (s *Store) EndProviderTx(tx *sql.Tx, userID, provider string) (ended int64, err error) {
	return deleteSessions(tx, `user_id = ? AND provider = ?`, userID, provider)
}

// KeepProvidersTx ends every session that began at a provider that is not listed,
// as part of a change that the caller records.
func (s *Store) KeepProvidersTx(tx *sql.Tx, providers []string) (ended int64, err error) {
	list, err := json.Marshal(append([]string{""}, providers...))
	if err != nil {
		return 0, err
	}
	return deleteSessions(tx, `provider NOT IN (SELECT value FROM json_each(?))`, string(list))
}

func deleteSessions(tx *sql.Tx, condition string, args ...any) (int64, error) {
	result, err := tx.ExecContext(context.Background(), `DELETE FROM sessions WHERE `+condition, args...) //nolint:gosec // Conditions are constants.
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}

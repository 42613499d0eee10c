package session

import (
	"database/sql"
	"encoding/json"
)

// MethodProvider is for a session that began at an identity provider, which [Origin.Provider] names.
const MethodProvider Method = "provider"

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

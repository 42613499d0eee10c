package session

import "time"

// EndOf returns when a session runs out unless it is renewed, or zero if it has been ended.
func (s *Store) EndOf(sessionID string) time.Time { return s.ends.Get()[sessionID] }

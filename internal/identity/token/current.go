package token

// IsCurrent reports whether wire is the latest secret of a token that has not been revoked.
func (s *Store) IsCurrent(wire string) bool {
	keyID, hash, ok := parseWire(wire)
	t := s.find(keyID)
	return ok && t != nil && hash.equal(&t.hash) && t.token(s.Now()).Status != Revoked
}

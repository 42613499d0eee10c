package survey

import (
	"latchkey/internal/etag"
	"latchkey/internal/policy"
)

// LayoutTag changes with the names and places of what the caller reads, and with what
// it controls. Neither a state nor anything that is hidden from the caller moves it.
func (s *Surveyor) LayoutTag(c policy.Caller) (string, error) {
	if !c.Scopes.Has(policy.DevicesRead) {
		return etag.Of(), nil
	}
	seen, err := s.Survey(c)
	if err != nil {
		return "", err
	}
	return etag.Of(seen.Places(), seen.Preview(seen.caller.Access).Control, c.Scopes.Names()), nil
}

package oidc

import (
	"encoding/base64"
	"sync"
	"time"

	"github.com/go-json-experiment/json"
)

// TripLifetime is how long a person has at the provider.
const TripLifetime = 15 * time.Minute

// maxNextBytes keeps the cookie under the 4,096 bytes that browsers take.
const maxNextBytes = 2400

// Intent is what a person sets out for a provider to do.
type Intent struct {
	// Next is the local path to come back to.
	Next     string
	Remember bool
	// Link asks to add the identity to the caller's account, and not to sign in.
	Link bool
}

// trip is a sign-in in progress. The browser keeps it, sealed to one provider, issuer and state.
type trip struct {
	Intent
	Nonce, Verifier string
	Expires         int64
	// UserID and SessionID are the caller's, for a link.
	UserID, SessionID string
}

func tripLabel(p *Provider, state string) string {
	servers := p.servers()
	return p.Slug + " " + servers[0] + servers[1] + " " + state
}

func (s *Service) sealTrip(t *trip, p *Provider, state string) (string, error) {
	plain, err := json.Marshal(t)
	return base64.RawURLEncoding.EncodeToString(s.tripKey.Seal(plain, tripLabel(p, state))), err
}

func (s *Service) openTrip(cookie string, p *Provider, state string) (*trip, error) {
	if cookie == "" {
		return nil, failure(CodeInvalidState, "The browser has no cookie for this state: the sign-in began elsewhere, or is over.")
	}
	var t trip
	sealed, _ := base64.RawURLEncoding.DecodeString(cookie) // Rubbish will not open either.
	plain, err := s.tripKey.Open(sealed, tripLabel(p, state))
	if err != nil || json.Unmarshal(plain, &t) != nil {
		return nil, failure(CodeInvalidState, "The cookie is not that of this state, or Latchkey has restarted since.")
	}
	return &t, nil
}

// spentStates has the states that are being redeemed, or have been. Only a person
// whom a provider has vouched for leaves one behind, so a flood leaves none.
type spentStates struct {
	mu      sync.Mutex
	expires map[string]int64
}

// maxSpent holds the table to about 400 kB. Beyond it, only the provider stops the oldest code from working twice.
const maxSpent = 4096

// spend reports whether the state was unused.
func (s *spentStates) spend(state string, expires, now int64) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, spent := s.expires[state]; spent {
		return false
	}
	if s.expires == nil {
		s.expires = map[string]int64{}
	}
	var oldest string
	for other, end := range s.expires {
		if end < now {
			delete(s.expires, other)
		} else if oldest == "" || end < s.expires[oldest] {
			oldest = other
		}
	}
	if len(s.expires) >= maxSpent {
		delete(s.expires, oldest)
	}
	s.expires[state] = expires
	return true
}

func (s *spentStates) release(state string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.expires, state)
}

package sharing

import (
	"net/http"
	"strings"
	"testing"
	"time"
)

const year = 365 * 24 * time.Hour

// restartAfter moves the clock while the gateway is stopped, and returns c as a client of the new one, with the same credential.
func (s *site) restartAfter(by time.Duration, c *client) *client {
	s.t.Helper()
	s.Stop()
	s.clock.Advance(by)
	s.restart()
	return c.moved()
}

func (c *client) moved() *client {
	return c.site.bearer(strings.TrimPrefix(c.request("GET /", nil).Header.Get("Authorization"), "Bearer "))
}

func TestWhatHasRunOutStaysSoWhenTheClockGoesBack(t *testing.T) {
	s := newSite(t)
	s.addLodger()
	viewer := s.member("viewer", s.tenant("Flat", flatGrant()), "viewer")
	invitation := s.owner.invite("flat", object{"role": "operator"})
	s.clock.Advance(6*24*time.Hour - 30*time.Minute)
	viewer = viewer.renewed()
	s.clock.Advance(23 * time.Hour)
	s.owner = s.owner.renewed()
	link := s.lodgersResetLink()
	s.clock.Advance(91 * time.Minute)

	s.restartAfter(-2*time.Hour, viewer).get("/tenants").Want(http.StatusUnauthorized)
	viewer.renewed().accept(*invitation.Token).Want(http.StatusNotFound)
	s.confirmReset(link.Token, otherPassword).Want(http.StatusBadRequest)
}

func TestAStartInTheFutureNeitherEndsNorLengthensALinkOrASession(t *testing.T) {
	s := newSite(t)
	s.addLodger()
	viewer := s.member("viewer", s.tenant("Flat", flatGrant()), "viewer")
	before := s.owner.invite("flat", object{"role": "operator"})

	s.restartAfter(year, viewer).get("/tenants").Want(http.StatusUnauthorized)
	// Each of these clears away others of its kind that have run out.
	ahead, link, signedInAhead := s.owner.invite("flat", object{"role": "admin"}), s.lodgersResetLink(), viewer.renewed()

	s.restartAfter(-year, signedInAhead).get("/tenants").Want(http.StatusUnauthorized)
	viewer.moved().accept(*before.Token).Want(http.StatusOK, `"role":"operator"`)
	s.clock.Advance(time.Hour)
	s.confirmReset(link.Token, otherPassword).Want(http.StatusBadRequest)
	s.clock.Advance(7 * 24 * time.Hour)
	viewer.renewed().accept(*ahead.Token).Want(http.StatusNotFound)
}

func TestALockHoldsWhenTheClockGoesBack(t *testing.T) {
	s := newSite(t)
	s.addLodger()
	try := func(guess string, want int) {
		t.Helper()
		s.stranger().do("POST /auth/login", object{"username": "lodger", "password": guess}).Want(want)
	}
	s.restartAfter(year, s.owner)
	for range 5 {
		try(otherPassword, http.StatusUnauthorized)
	}
	for _, back := range []time.Duration{time.Hour, year} {
		s.restartAfter(-back, s.owner)
		try(password, http.StatusLocked)
	}
}

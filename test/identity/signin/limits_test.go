package signin

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"latchkey/internal/config"
	"latchkey/internal/policy"
	"latchkey/test/harness/answer"
)

func TestFiveFailuresLockAnAccountRealOrNot(t *testing.T) {
	s := newSite(t)
	browser := s.signedIn("owner", policy.RoleAdmin)
	heard := map[string]string{}
	for _, name := range []string{"owner", "nobody"} {
		for range 5 {
			heard[name] += s.client().login(name, otherPassword).Want(http.StatusUnauthorized).String()
		}
		heard[name] += s.client().login(name, password).Want(http.StatusLocked, "ACCOUNT_LOCKED", "15 minutes").WantHeader("Retry-After", "900").String()
	}
	if heard["owner"] != heard["nobody"] {
		t.Errorf("the replies differ: %q", heard)
	}
	s.client().login("owner@example.org", password).Want(http.StatusLocked)
	browser.read().Want(http.StatusOK)
	browser.refresh().Want(http.StatusOK)
	s.wantRow("auth.login", "invalid_credentials")
	s.wantRow("auth.login", "account_locked")
	s.wantRow("user.lock", "account_locked")

	s.restart()
	s.clock.Advance(15*time.Minute - time.Second)
	for _, name := range []string{"owner", "nobody"} {
		s.client().login(name, password).Want(http.StatusLocked).WantHeader("Retry-After", "1")
	}
	s.clock.Advance(time.Second)
	s.client().login("owner", otherPassword).Want(http.StatusUnauthorized)
	s.client().login("owner", password).Want(http.StatusOK)
}

func TestALockDoesNotStopAChangeOfPassword(t *testing.T) {
	s := newSite(t)
	browser := s.signedIn("owner", policy.RoleAdmin)
	for range 5 {
		browser.login("owner", "a wrong guess").Want(http.StatusUnauthorized)
	}
	browser.login("owner", password).Want(http.StatusLocked)
	browser.do("PUT /auth/change-password", object{"current_password": password, "new_password": otherPassword}).Want(http.StatusNoContent)
	s.client().login("owner", otherPassword).Want(http.StatusOK)
}

func TestSigningInForgetsAnAccountsFailures(t *testing.T) {
	s := newSite(t)
	s.addUser("owner", policy.RoleAdmin)
	for range 2 {
		for range 4 {
			s.client().login("owner", otherPassword).Want(http.StatusUnauthorized)
		}
		s.client().login("owner", password).Want(http.StatusOK)
	}
}

func TestGuessesSideBySideGetFiveAnswers(t *testing.T) {
	s := newSite(t)
	s.addUser("owner", policy.RoleAdmin)
	if got := answer.Race(12, func(int) answer.Answer { return s.client().login("owner", otherPassword) }); got[401] != 5 || got[423] != 7 {
		t.Errorf("at one account, the statuses are %v", got)
	}
	c := s.client()
	if got := answer.Race(12, func(i int) answer.Answer { return c.tab().login(fmt.Sprint("name", i), otherPassword) }); got[401] != 5 || got[429] != 7 {
		t.Errorf("from one address, the statuses are %v", got)
	}
	s.addUser("lodger", policy.RoleUser)
	c = s.client()
	if got := answer.Race(8, func(int) answer.Answer { return c.tab().login("lodger", password) }); got[200] != 8 {
		t.Errorf("with the right password, the statuses are %v", got)
	}
}

func TestFiveFailuresLockAnAddressOut(t *testing.T) {
	s := newSite(t)
	c := s.signedIn("owner", policy.RoleAdmin)
	program := s.program(s.Token(t, policy.Grant{Read: []string{"light.*"}}))
	program.address = c.address
	for i := range 5 {
		c.login("owner", password).Want(http.StatusOK) // An account of one's own does not clear the count.
		c.login(fmt.Sprint("name", i), password).Want(http.StatusUnauthorized)
	}
	c.login("owner", password).Want(http.StatusTooManyRequests, "RATE_LIMITED").WantHeader("Retry-After", "900")
	c.do("POST /auth/login", object{"ha_token": "any"}).Want(http.StatusTooManyRequests)
	s.wantRow("auth.login", "rate_limited")

	c.read().Want(http.StatusOK)
	c.refresh().Want(http.StatusOK)
	program.read().Want(http.StatusOK)
	s.client().login("owner", password).Want(http.StatusOK)
	s.clock.Advance(15 * time.Minute)
	c.login("owner", password).Want(http.StatusOK)
}

func TestANewPasswordForgivesOnlyTheGuessesAtTheOldOne(t *testing.T) {
	s := newSite(t)
	s.addUser("owner", policy.RoleAdmin)
	c := s.signedIn("lodger", policy.RoleGuest)
	for _, name := range []string{"owner", "owner", "nobody", "nobody", "lodger"} {
		c.login(name, "a wrong guess").Want(http.StatusUnauthorized)
	}
	c.login("lodger", password).Want(http.StatusTooManyRequests)
	c.do("PUT /auth/change-password", object{"current_password": password, "new_password": otherPassword}).Want(http.StatusNoContent)
	c.login("lodger", otherPassword).Want(http.StatusOK)
	c.login("owner", "a wrong guess").Want(http.StatusUnauthorized)
	c.login("owner", password).Want(http.StatusTooManyRequests)
}

func TestWhoCountsAsOneAddress(t *testing.T) {
	for _, test := range []struct {
		name, first, second string
		proxied, same       bool
	}{
		{"one /64", "2001:db8:0:1::1", "2001:db8:0:1:ffff::2", true, true},
		{"another /64", "2001:db8:0:1::1", "2001:db8:0:2::1", true, false},
		{"IPv4 as IPv6", "192.0.2.1", "::ffff:192.0.2.1", true, true},
		{"a neighbour in IPv4", "192.0.2.1", "192.0.2.2", true, false},
		{"no trusted proxy", "192.0.2.1", "192.0.2.2", false, true},
	} {
		t.Run(test.name, func(t *testing.T) {
			s := newSite(t, func(cfg *config.Config) {
				if !test.proxied {
					cfg.TrustedProxies = nil
				}
			})
			c, body := s.client(), object{"ha_token": "wrong"}
			for range 5 {
				c.do("POST /auth/login", body, "X-Forwarded-For", test.first).Want(http.StatusUnauthorized)
			}
			if got := c.do("POST /auth/login", body, "X-Forwarded-For", test.second); (got.Status == http.StatusTooManyRequests) != test.same {
				t.Errorf("the second address got %s", got)
			}
		})
	}
}

func TestSignInRoutesAllow25Requests(t *testing.T) {
	s := newSite(t)
	c := s.signedIn("owner", policy.RoleAdmin)
	for range 30 {
		c.refresh().Want(http.StatusOK)
		c.do("GET /setup/status", nil).Want(http.StatusOK)
	}
	s.clock.Advance(5 * time.Minute)
	stranger := s.client()
	stranger.address = c.address
	setup := object{"token": "any", "username": "late", "password": password}
	for range 8 {
		stranger.do("POST /auth/login", object{}).Want(http.StatusUnprocessableEntity)
		stranger.refresh().Want(http.StatusUnauthorized)
		stranger.do("POST /setup/complete", setup).Want(http.StatusConflict)
	}
	stranger.login("owner", password).Want(http.StatusTooManyRequests).WantHeader("Retry-After", "600")
	stranger.refresh().Want(http.StatusTooManyRequests)
	stranger.do("POST /setup/complete", setup).Want(http.StatusTooManyRequests)
	c.refresh().Want(http.StatusOK)
	c.read().Want(http.StatusOK)

	s.clock.Advance(10 * time.Minute)
	stranger.login("owner", password).Want(http.StatusOK)
	stranger.login("owner", password).Want(http.StatusTooManyRequests).WantHeader("Retry-After", "300")
}

package signin

import (
	"context"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
	"latchkey/test/harness/haclient"
)

func TestRefreshRotatesAndReuseEndsTheSession(t *testing.T) {
	s := newSite(t)
	browser, bystander := s.signedIn("owner", policy.RoleAdmin), s.browserOf("owner")
	s.clock.Advance(15 * time.Minute)
	browser.read().Want(http.StatusUnauthorized)
	copied := browser.tab()
	browser.refresh().Want(http.StatusOK)
	browser.read().Want(http.StatusOK)
	if browser.cookies["lk_refresh"] == copied.cookies["lk_refresh"] {
		t.Fatal("the refresh token is the same")
	}

	socket := s.socket(browser.jwt)
	s.clock.Advance(31 * time.Second)
	if copied.refresh().Want(http.StatusUnauthorized, "used twice"); len(copied.cookies) > 0 {
		t.Errorf("the cookies %v remain", copied.cookies)
	}
	browser.wantEnded()
	s.wantClosed(socket)
	s.wantRow("auth.refresh", "refresh_reused")
	bystander.refresh().Want(http.StatusOK)
}

func TestOnlyTheLastRefreshTokenHasAGrace(t *testing.T) {
	s := newSite(t)
	browser := s.signedIn("owner", policy.RoleAdmin)
	copied := browser.tab()
	browser.refresh().Want(http.StatusOK)
	browser.refresh().Want(http.StatusOK)
	copied.refresh().Want(http.StatusUnauthorized)
	browser.wantEnded()
}

func TestTabsRefreshingAtOnceAllStaySignedIn(t *testing.T) {
	s := newSite(t)
	browser := s.signedIn("owner", policy.RoleAdmin)
	for round := range 5 {
		tabs := []*client{browser.tab(), browser.tab(), browser.tab(), browser.tab()}
		if got := answer.Race(len(tabs), func(i int) answer.Answer { return tabs[i].refresh() }); got[http.StatusOK] != len(tabs) {
			t.Fatalf("the statuses are %v", got)
		}
		for _, tab := range tabs {
			tab.read().Want(http.StatusOK)
		}
		// Whichever reply the browser takes last, its cookie must be good later.
		browser = tabs[round%len(tabs)]
		s.clock.Advance(time.Hour)
	}
	browser.refresh().Want(http.StatusOK)
}

func TestAMadeUpRefreshTokenEndsNothing(t *testing.T) {
	s := newSite(t)
	browser := s.signedIn("owner", policy.RoleAdmin)
	genuine := browser.cookies["lk_refresh"]
	for _, value := range []string{"", "x", strings.Replace(genuine, ".1.", ".0.", 1), strings.Replace(genuine, ".1.", ".01.", 1), genuine + "0", browser.jwt} {
		tab := browser.tab()
		tab.cookies["lk_refresh"] = value
		tab.refresh().Want(http.StatusUnauthorized)
	}
	s.program(genuine).read().Want(http.StatusUnauthorized)
	browser.refresh().Want(http.StatusOK)
	s.wantRow("auth.refresh", "invalid_token")
}

func TestChangesByCookieNeedTheCSRFValueAndOurOrigin(t *testing.T) {
	s := newSite(t)
	browser, other := s.signedIn("owner", policy.RoleAdmin), s.browserOf("owner")
	for route, body := range map[string]any{
		"POST /auth/refresh":              nil,
		"PATCH /auth/profile":             object{"display_name": "Owner"},
		"POST /api/services/light/toggle": object{"entity_id": "light.hall"},
	} {
		browser.do(route, body, "X-CSRF-Token", "").Want(http.StatusForbidden)
		browser.do(route, body, "X-CSRF-Token", other.cookies["lk_csrf"]).Want(http.StatusForbidden)
		browser.do(route, body, "Origin", "http://example.org").Want(http.StatusForbidden)
		browser.do(route, body, "Origin", s.URL).Want(http.StatusOK)
	}
	// A neighbouring site can set our cookies, so that header and cookie agree proves nothing.
	planted := browser.tab()
	planted.cookies["lk_csrf"] = "planted"
	planted.do("POST /auth/logout", nil).Want(http.StatusForbidden, "CSRF_FAILED")

	s.program(browser.jwt).do("PATCH /auth/profile", object{}, "Origin", "http://example.org").Want(http.StatusOK)
	s.client().do("POST /auth/login", object{"username": "owner", "password": password}, "Origin", "http://example.org").Want(http.StatusForbidden)
}

func TestLogoutLastsThroughARestart(t *testing.T) {
	s := newSite(t)
	leaving, staying := s.signedIn("owner", policy.RoleAdmin), s.browserOf("owner")
	socket, kept := s.socket(leaving.jwt), s.socket(staying.jwt)
	events := haclient.New(s.URL, leaving.jwt)
	ctx, cancel := context.WithTimeout(t.Context(), haclient.Patience)
	defer cancel()
	req, err := events.NewRequest(ctx, http.MethodGet, "/api/stream", nil)
	s.must(err)
	stream, err := events.Stream(req)
	s.must(err)
	defer stream.Body.Close()

	tab := leaving.tab()
	if tab.do("POST /auth/logout", nil).Want(http.StatusNoContent); len(tab.cookies) > 0 {
		t.Errorf("the cookies %v remain", tab.cookies)
	}
	leaving.wantEnded()
	s.wantClosed(socket)
	if _, _ = io.Copy(io.Discard, stream.Body); ctx.Err() != nil || stream.StatusCode != http.StatusOK {
		t.Errorf("the event stream (%s) did not end", stream.Status)
	}
	s.must(kept.Ping(t.Context()))
	s.wantRow("auth.logout", "")

	s.restart()
	leaving.wantEnded()
	staying.read().Want(http.StatusOK)
	staying.refresh().Want(http.StatusOK)
}

func TestLogoutAllEndsOneUsersSessions(t *testing.T) {
	s := newSite(t)
	first, second, other := s.signedIn("owner", policy.RoleAdmin), s.browserOf("owner"), s.signedIn("lodger", policy.RoleUser)
	s.program(first.jwt).do("POST /auth/logout-all", nil).Want(http.StatusNoContent)
	first.wantEnded()
	second.wantEnded()
	other.read().Want(http.StatusOK)
	s.wantRow("auth.logout_all", "")
}

func TestListingAndEndingSessions(t *testing.T) {
	s := newSite(t)
	admin := s.signedIn("owner", policy.RoleAdmin)
	laptop, phone := s.signedIn("lodger", policy.RoleGuest), s.client()
	phone.do("POST /auth/login", object{"username": "lodger", "password": password, "remember_me": true}, "User-Agent", "Phone").Want(http.StatusOK)

	list := answer.As[[]api.Session](laptop.do("GET /auth/sessions", nil).Want(http.StatusOK).WantHeader("X-Total-Count", "2"))
	now := s.clock.Now().UTC()
	want := api.Session{
		ID: list[0].ID, Method: "password", RememberMe: true, Address: phone.address, UserAgent: "Phone",
		CreatedAt: now, RenewedAt: now, ExpiresAt: now.Add(30 * 24 * time.Hour),
	}
	if list[0] != want || !list[1].Current {
		t.Errorf("the sessions are %+v", list)
	}
	admin.do("DELETE /auth/sessions/"+want.ID, nil).Want(http.StatusNotFound)
	phone.read().Want(http.StatusOK)
	laptop.do("DELETE /auth/sessions/"+want.ID, nil).Want(http.StatusNoContent)
	phone.wantEnded()
	laptop.do("GET /auth/sessions", nil).Want(http.StatusOK).WantHeader("X-Total-Count", "1")
	s.wantRow("session.end", "")
}

func TestChangePassword(t *testing.T) {
	s := newSite(t)
	here, there := s.signedIn("owner", policy.RoleAdmin), s.browserOf("owner")
	socket := s.socket(there.jwt)
	change := func(current, next string) answer.Answer {
		return here.do("PUT /auth/change-password", object{"current_password": current, "new_password": next})
	}
	change(otherPassword, otherPassword).Want(http.StatusForbidden, "WRONG_PASSWORD")
	change(password, "too short").Want(http.StatusUnprocessableEntity, "new_password")
	there.read().Want(http.StatusOK)

	change(password, otherPassword).Want(http.StatusNoContent)
	there.wantEnded()
	s.wantClosed(socket)
	here.read().Want(http.StatusOK)
	here.refresh().Want(http.StatusOK)
	s.client().login("owner", password).Want(http.StatusUnauthorized)
	s.client().login("owner", otherPassword).Want(http.StatusOK)
	s.wantRow("user.password", "")
	s.wantRow("user.password", "wrong_password")

	// A session that was left open is no way to guess the password.
	for range 5 {
		change(password, password).Want(http.StatusForbidden)
	}
	change(otherPassword, password).Want(http.StatusLocked).WantHeader("Retry-After", "900")
}

func TestProfile(t *testing.T) {
	s := newSite(t)
	c := s.signedIn("visitor", policy.RoleGuest)
	c.do("PATCH /auth/profile", object{"display_name": " Guest room "}).Want(http.StatusOK, `"name":"Guest room"`)
	c.do("PATCH /auth/profile", object{}).Want(http.StatusOK, `"name":"Guest room"`)
	c.do("PATCH /auth/profile", object{"role": "admin"}).Want(http.StatusUnprocessableEntity)
	c.do("PATCH /auth/profile", object{"display_name": "two\nlines"}).Want(http.StatusUnprocessableEntity)
	c.do("PATCH /auth/profile", object{"display_name": nil}).Want(http.StatusOK, `"name":"visitor"`, `"role":"guest"`)
}

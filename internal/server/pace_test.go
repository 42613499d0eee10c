package server_test

import (
	"net/http"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// The bubble's clock moves only while a request waits.
func TestOnlyTheRefusalsOfUnknownCallersArePaced(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFixture(t)
		ok := func(w http.ResponseWriter, _ *http.Request, _ policy.Caller) error {
			return server.SendStatus(w, http.StatusOK)
		}
		f.door.Handle(http.MethodGet, "/api/open", server.SignedIn, ok)
		f.door.Handle(http.MethodGet, "/api/closed", server.Needs(policy.UsersWrite), ok)
		known := "Bearer " + f.issue(token.Spec{Grant: policy.Grant{Read: []string{"*"}}}).Wire
		ask := func(path, credential string, status int) {
			if got := f.get(path, credential).Code; got != status {
				t.Errorf("%s got %d, want %d", path, got, status)
			}
		}
		for _, step := range []struct {
			name, path, credential string
			status, times          int
			takes                  time.Duration
		}{
			{"the first refusals", "/api/open", "Bearer wrong", http.StatusUnauthorized, 200, 0},
			{"further ones", "/api/open", "Bearer wrong", http.StatusUnauthorized, 400, 2 * time.Second},
			{"a known caller", "/api/open", known, http.StatusOK, 400, 0},
			{"its refusals", "/api/closed", known, http.StatusForbidden, 400, 0},
		} {
			began := time.Now()
			for range step.times {
				ask(step.path, step.credential, step.status)
			}
			if took := time.Since(began).Round(time.Millisecond); took != step.takes {
				t.Errorf("%s waited %s, want %s", step.name, took, step.takes)
			}
		}

		began := time.Now()
		var crowd sync.WaitGroup
		for range 500 {
			crowd.Go(func() { ask("/api/open", "Bearer wrong", http.StatusUnauthorized) })
		}
		if crowd.Wait(); time.Since(began).Round(time.Millisecond) != time.Second {
			t.Errorf("the last of a crowd waited %s, want a second", time.Since(began))
		}
	})
}

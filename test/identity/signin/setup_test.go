package signin

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"latchkey/internal/config"
	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
	"latchkey/test/harness/answer"
)

// setupToken returns "" when there is no file.
func (s *site) setupToken() string {
	s.t.Helper()
	content, err := os.ReadFile(filepath.Join(s.DataDir, "setup.token"))
	if !errors.Is(err, fs.ErrNotExist) {
		s.must(err)
	}
	return strings.TrimSpace(string(content))
}

func (c *client) setup(token, username string) answer.Answer {
	c.site.t.Helper()
	return c.do("POST /api/setup/complete", object{"token": token, "username": username, "password": password})
}

func (s *site) wantSetupRequired(want bool) {
	s.t.Helper()
	s.client().do("GET /setup/status", nil).Want(http.StatusOK, fmt.Sprintf(`"setup_required":%t`, want))
}

func TestSetupWorksOnce(t *testing.T) {
	s := newSite(t)
	token, c := s.setupToken(), s.client()
	info, err := os.Stat(filepath.Join(s.DataDir, "setup.token"))
	if err != nil || info.Mode().Perm() != 0o600 || len(token) < 26 || !strings.Contains(s.Log(), token) {
		t.Fatalf("the token %q has the file %v, %v", token, info, err)
	}
	s.wantSetupRequired(true)
	c.setup("", "owner").Want(http.StatusUnauthorized)
	c.setup(token[1:], "owner").Want(http.StatusUnauthorized)
	c.do("POST /setup/complete", object{"token": token, "username": "9", "password": "short"}).Want(http.StatusUnprocessableEntity, `"username"`, `"password"`)

	c.setup(token+"\n", " Owner ").Want(http.StatusCreated, `"username":"owner"`, `"role":"admin"`)
	c.do("GET /auth/users", nil).Want(http.StatusOK).WantHeader("X-Total-Count", "1")
	s.browserOf("owner")
	s.wantRow("setup.complete", "")
	s.wantRow("setup.complete", "invalid_setup_token")
	for range 2 {
		s.client().setup(token, "second").Want(http.StatusConflict, "SETUP_DONE")
		s.wantSetupRequired(false)
		if s.setupToken() != "" {
			t.Error("the token's file remains")
		}
		s.restart()
	}
}

func TestSetupHasOneWinner(t *testing.T) {
	s := newSite(t)
	token := s.setupToken()
	got := answer.Race(8, func(i int) answer.Answer { return s.client().setup(token, fmt.Sprint("owner", i)) })
	if got[http.StatusCreated] != 1 || got[http.StatusConflict] != 7 || len(s.Accounts.List()) != 1 {
		t.Errorf("the statuses are %v, and the users %v", got, s.Accounts.List())
	}
}

func TestSetupTokenCannotBeGuessedAtOrOutliveAStart(t *testing.T) {
	s := newSite(t)
	old, c := s.setupToken(), s.client()
	for range 5 {
		c.setup("a guess", "owner").Want(http.StatusUnauthorized)
	}
	c.setup(old, "owner").Want(http.StatusTooManyRequests)
	s.restart()
	s.client().setup(old, "owner").Want(http.StatusUnauthorized)
	s.client().setup(s.setupToken(), "owner").Want(http.StatusCreated)
}

func TestAnyOtherAccountClosesSetup(t *testing.T) {
	s := newSite(t)
	token := s.setupToken()
	s.addUser("visitor", policy.RoleGuest)
	s.client().setup(token, "owner").Want(http.StatusConflict)
	s.eventually(func() error {
		if s.setupToken() != "" {
			return errors.New("the token's file remains")
		}
		return nil
	})
}

func TestHAUsersNeitherCloseNorOpenSetup(t *testing.T) {
	s := newSite(t, underIngress)
	s.wantSetupRequired(false)
	s.client().setup("", "owner").Want(http.StatusForbidden, "PASSWORDS_OFF")
	if s.setupToken() != "" || strings.Contains(s.Log(), "setup_token") {
		t.Error("there is a setup token, though no password could be used")
	}
	for _, ha := range []account.HAUser{{ID: "1", Name: "Visitor", Active: true}, {ID: "2", Name: "Owner", Active: true, Admin: true}} {
		_, err := s.Accounts.ForHAUser(t.Context(), ha)
		s.must(err)
	}
	s.restart(underIngress, func(cfg *config.Config) { cfg.LocalAccounts = true })
	s.wantSetupRequired(true)
	s.client().setup("", "owner").Want(http.StatusUnauthorized)
	s.client().setup(s.setupToken(), "owner").Want(http.StatusCreated)
}

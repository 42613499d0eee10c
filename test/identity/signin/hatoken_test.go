//go:build !quick

package signin

import (
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
	"latchkey/test/harness/hacore"
)

func (c *client) loginWithHA(token string) answer.Answer {
	c.site.t.Helper()
	return c.do("POST /auth/login", object{"ha_token": token})
}

// badHAToken is shaped like Core's own, but for the claims given.
func badHAToken(t *testing.T, n int, claims jwt.MapClaims) string {
	all := jwt.MapClaims{"iss": fmt.Sprintf("%032x", n), "iat": time.Now().Unix(), "exp": time.Now().AddDate(1, 0, 0).Unix()}
	maps.Copy(all, claims)
	token, err := jwt.NewWithClaims(jwt.SigningMethodHS256, all).SignedString([]byte("not Core's key"))
	if err != nil {
		t.Fatal(err)
	}
	return token
}

// The steps share one real Core, and the last one stops it.
func TestHATokenAgainstRealCore(t *testing.T) {
	t.Parallel()
	core, err := hacore.Start(t.Context(), hacore.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = core.Close() })
	for _, step := range []struct {
		name string
		test func(*site, *hacore.Core)
	}{
		{"ordinary user", ordinaryUserSignsIn},
		{"administrator", administratorSignsIn},
		{"bad tokens", badTokensAreRationed},
		{"Core is down", coreDownIsNoFailure},
	} {
		t.Run(step.name, func(t *testing.T) { step.test(siteAt(t, core.URL, core.Token), core) })
	}
}

func (s *site) tellCore(core *hacore.Core, command object) {
	s.t.Helper()
	socket, err := core.Client().Connect(s.t.Context())
	s.must(err)
	defer socket.Close()
	s.must(socket.Call(s.t.Context(), command, nil))
}

func (c *client) awaitRole(want policy.Role) {
	c.site.t.Helper()
	c.site.eventually(func() error {
		var got policy.Role
		if user := c.whoami().User; user != nil {
			got = *user.Role
		}
		if got != want {
			return fmt.Errorf("the role is %q, want %q", got, want)
		}
		return nil
	})
}

func administratorSignsIn(s *site, core *hacore.Core) {
	haID, token, err := core.AddUser(s.t.Context(), "Deputy", true)
	s.must(err)
	c := s.client()
	reply := c.loginWithHA(token).Want(http.StatusOK, `"name":"Deputy"`, `"role":"admin"`, `"ha_user":true`, `"has_password":false`)
	id := answer.As[api.SignedIn](reply).User.ID
	s.client().loginWithHA(token+"\n").Want(http.StatusOK, id)
	c.do("GET /api/states/light.bed_light", nil).Want(http.StatusOK)
	c.do("GET /auth/sessions", nil).Want(http.StatusOK, `"method":"ha_token"`)
	c.do("PUT /auth/change-password", object{"current_password": "", "new_password": password}).Want(http.StatusConflict, "NO_PASSWORD")
	if list := c.do("GET /auth/users", nil).Want(http.StatusOK); strings.Contains(string(list.Body), haID) {
		s.t.Errorf("the list shows Home Assistant's id: %s", list)
	}

	s.addUser("owner", policy.RoleAdmin)
	c.do("PUT /auth/users/"+id, object{"role": "user"}).Want(http.StatusConflict, "HA_ADMINISTRATOR")
	c.do("DELETE /auth/users/"+id, nil).Want(http.StatusConflict, "HA_ADMINISTRATOR")
	// Neither of these may give them a way in that outlasts Core's word.
	c.do("PUT /auth/users/"+id, object{"username": "deputy", "password": password}).Want(http.StatusConflict, "NO_PASSWORD")
	c.do("PUT /auth/users/"+id, object{"role": "admin", "display_name": "Second"}).Want(http.StatusOK)
	s.tellCore(core, object{"type": "config/auth/update", "user_id": haID, "group_ids": []string{"system-users"}})
	c.awaitRole(policy.RoleGuest)
	s.wantNotKept(token, token[strings.LastIndex(token, ".")+1:])
}

func ordinaryUserSignsIn(s *site, core *hacore.Core) {
	haID, token, err := core.AddUser(s.t.Context(), "Lodger", false)
	s.must(err)
	c, admin := s.client(), s.client()
	user := "PUT /auth/users/" + answer.As[api.SignedIn](c.loginWithHA(token).Want(http.StatusOK, `"role":"guest"`)).User.ID
	c.do("GET /api/states/light.bed_light", nil).Want(http.StatusNotFound)
	c.do(user, object{"role": "admin"}).Want(http.StatusForbidden)
	s.wantSetupRequired(true)

	admin.loginWithHA(core.Token).Want(http.StatusOK)
	admin.do(user, object{"role": "user", "disabled": true}).Want(http.StatusOK)
	c.loginWithHA(token).Want(http.StatusForbidden, "ACCOUNT_DISABLED")
	admin.do(user, object{"disabled": false}).Want(http.StatusOK)
	c.loginWithHA(token).Want(http.StatusOK, `"role":"user"`)
	c.do("GET /api/states/light.bed_light", nil).Want(http.StatusOK)

	socket := s.socket(c.jwt)
	s.tellCore(core, object{"type": "config/auth/update", "user_id": haID, "is_active": false})
	s.wantClosed(socket)
	c.wantEnded()
	s.client().loginWithHA(token).Want(http.StatusUnauthorized)
}

func badTokensAreRationed(s *site, core *hacore.Core) {
	target, err := url.Parse(core.URL)
	s.must(err)
	var sockets atomic.Int32
	counter := httptest.NewServer(&httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		if r.SetURL(target); r.In.URL.Path == "/api/websocket" {
			sockets.Add(1)
		}
	}})
	s.t.Cleanup(counter.Close)
	s.coreURL = counter.URL
	s.restart()

	before, good := sockets.Load(), badHAToken(s.t, 0, nil)
	for _, token := range []string{
		"nonsense", "a.b.c", good[:len(good)-4], strings.Repeat(good, 100), s.Token(s.t, policy.Grant{}), s.signedIn("owner", policy.RoleAdmin).jwt,
		badHAToken(s.t, 0, jwt.MapClaims{"iss": "other"}), badHAToken(s.t, 0, jwt.MapClaims{"exp": 1}), badHAToken(s.t, 0, jwt.MapClaims{"exp": nil}),
		good, good, good,
	} {
		s.client().loginWithHA(token).Want(http.StatusUnauthorized, "INVALID_CREDENTIALS")
	}
	if got := answer.Race(10, func(i int) answer.Answer { return s.client().loginWithHA(badHAToken(s.t, i+1, nil)) }); got[401] != 3 || got[429] != 7 {
		s.t.Errorf("the statuses are %v", got)
	}
	if got := sockets.Load() - before; got != 4 {
		s.t.Errorf("%d tokens reached Core, want 4", got)
	}
	s.wantRow("auth.login", "invalid_ha_token")
	s.browserOf("owner")
	s.clock.Advance(15 * time.Minute)
	s.client().loginWithHA(core.Token).Want(http.StatusOK)
}

func coreDownIsNoFailure(s *site, core *hacore.Core) {
	c := s.client()
	c.loginWithHA(core.Token).Want(http.StatusOK)
	s.must(core.Kill())
	for range 6 {
		c.loginWithHA(core.Token).Want(http.StatusServiceUnavailable).WantHeader("Retry-After", "5")
	}
	c.refresh().Want(http.StatusOK)
	s.addUser("owner", policy.RoleAdmin)
	c.login("owner", password).Want(http.StatusOK)
}

package sharing

import (
	"net"
	"net/http"
	"testing"
	"time"

	"latchkey/internal/config"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
)

func (s *site) addLodger() {
	s.t.Helper()
	s.owner.do("POST /auth/users", object{"username": "lodger", "email": lodgerEmail, "password": password, "role": "user"}).Want(http.StatusCreated)
}

// requestReset comes under a Host header that no link may be built from.
func (s *site) requestReset(email string) answer.Answer {
	s.t.Helper()
	c := s.stranger()
	req := c.request("POST /auth/password-reset/request", object{"email": email})
	req.Host = "elsewhere.example"
	req.Header.Set("X-Forwarded-Host", "elsewhere.example")
	return c.send(req)
}

func (s *site) confirmReset(secret, password string) answer.Answer {
	s.t.Helper()
	return s.stranger().do("POST /auth/password-reset/confirm", object{"token": secret, "new_password": password})
}

func (s *site) lodgersResetLink() api.ResetLink {
	s.t.Helper()
	return answer.As[api.ResetLink](s.owner.do("POST /auth/users/lodger/reset-link", nil).Want(http.StatusCreated))
}

func TestAResetRequestDoesNotWaitForTheMailServer(t *testing.T) {
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	s := newSite(t, (&mailbox{security: "none", port: silent.Addr().(*net.TCPAddr).Port}).settings)
	defer silent.Close()
	s.addLodger()
	s.requestReset(lodgerEmail).Want(http.StatusAccepted)
	conn, err := silent.Accept()
	s.must(err)
	defer conn.Close()
	s.requestReset(lodgerEmail).Want(http.StatusAccepted)

	// Latchkey is still waiting to be greeted.
	_, err = conn.Write([]byte("220 ready\r\n"))
	s.must(err)
	hello := make([]byte, 64)
	n, err := conn.Read(hello)
	s.must(err)
	s.same("its first words", string(hello[:n]), "EHLO keys.example\r\n")
}

func TestAnAdminCopiesAResetLink(t *testing.T) {
	s := newSite(t, func(cfg *config.Config) { cfg.PublicURL = publicURL })
	s.addLodger()
	s.requestReset(lodgerEmail).Want(http.StatusAccepted, "Ask an admin").Like(s.requestReset("nobody@example.org"))
	for _, c := range []*client{s.person("user", policy.RoleUser), s.owner.token(object{"grant": flatGrant(), "scopes": list{"users:write"}})} {
		c.do("POST /auth/users/lodger/reset-link", nil).Want(http.StatusForbidden)
	}
	s.owner.do("POST /auth/users/user/reset-link", nil).Want(http.StatusConflict, "NO_PASSWORD")
	s.owner.do("POST /auth/users/nobody/reset-link", nil).Want(http.StatusNotFound)

	replaced, made := s.lodgersResetLink(), s.lodgersResetLink()
	s.same("the link", *made.Link, publicURL+"/reset#"+made.Token)
	s.confirmReset(replaced.Token, otherPassword).Want(http.StatusBadRequest)
	s.clock.Advance(time.Hour - time.Second)
	s.confirmReset(made.Token, otherPassword).Want(http.StatusNoContent)
	s.login("lodger", otherPassword).get("/auth/whoami").Want(http.StatusOK, `"email_verified":false`)

	s.owner = s.owner.renewed()
	for _, change := range []object{{"password": password}, {"email": "moved@example.org"}} {
		overtaken := s.lodgersResetLink()
		s.owner.do("PUT /auth/users/lodger", change).Want(http.StatusOK)
		s.confirmReset(overtaken.Token, otherPassword).Want(http.StatusBadRequest)
	}
	late := s.lodgersResetLink()
	s.clock.Advance(time.Hour)
	s.confirmReset(late.Token, otherPassword).Want(http.StatusBadRequest)
	s.wantUnkept(made.Token, late.Token)
}

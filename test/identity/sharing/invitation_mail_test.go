//go:build !quick

package sharing

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
)

func TestAMailedInvitationIsForItsAddress(t *testing.T) {
	s, mail := newMailSite(t)
	admin := s.member("admin", s.tenant("Gästezimmer", flatGrant()), "admin")
	admin.do("POST /tenants/gastezimmer/invitations", object{"role": "viewer", "email": "lodger@example.org"}).
		Want(http.StatusCreated, `"mailed":true`, `"token":null`, `"link":null`)
	secret := mail.takeSecret("lodger@example.org", "/invitation", "“admin” invites you to “Gästezimmer”")
	s.guestAt("other@example.org", true).accept(secret).Want(http.StatusForbidden, "OTHER_ADDRESS")
	s.person("nameless", policy.RoleGuest).accept(secret).Want(http.StatusForbidden, "OTHER_ADDRESS")
	lodger := s.guestAt("lodger@example.org", false)
	lodger.accept(secret).Want(http.StatusOK)
	lodger.get("/auth/whoami").Want(http.StatusOK, `"email_verified":true`)
	lodger.wantSees(flatLamp, flatLock)
	s.wantUnkept(secret, smtpPassword)
}

func TestInvitationsCannotFloodAnAddress(t *testing.T) {
	s, mail := newMailSite(t)
	guest := s.person("guest", policy.RoleGuest)
	route := "POST /tenants/" + answer.As[api.Tenant](guest.do("POST /tenants", object{"name": "Mine"})).Slug + "/invitations"
	to := func(email string) object { return object{"role": "viewer", "email": email} }
	for i := range 3 {
		guest.do(route, to(fmt.Sprintf("victim+%d@example.org", i))).Want(http.StatusCreated)
	}
	if got := guest.do(route, to("victim@example.org")).Want(http.StatusTooManyRequests); got.Header.Get("Retry-After") != "3600" {
		t.Errorf("Retry-After is %q", got.Header.Get("Retry-After"))
	}
	mail.wantNone("victim@example.org")
	for i := range 17 {
		guest.do(route, to(fmt.Sprintf("other%d@example.org", i))).Want(http.StatusCreated)
	}
	guest.do(route, to("last@example.org")).Want(http.StatusTooManyRequests)
	s.owner.do(route, to("victim@example.org")).Want(http.StatusCreated)
	s.clock.Advance(time.Hour)
	guest.renewed().do(route, to("last@example.org")).Want(http.StatusCreated)
}

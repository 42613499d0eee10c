package sharing

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"latchkey/internal/config"
	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
)

func (c *client) invite(slug string, fields object) api.IssuedInvitation {
	c.site.t.Helper()
	return answer.As[api.IssuedInvitation](c.do("POST /tenants/"+slug+"/invitations", fields).Want(http.StatusCreated))
}

func (c *client) accept(secret string) answer.Answer {
	c.site.t.Helper()
	return c.do("POST /tenants/invitations/accept", object{"token": secret})
}

func (s *site) preview(secret string) answer.Answer {
	s.t.Helper()
	return s.stranger().do("POST /tenants/invitations/preview", object{"token": secret})
}

func (s *site) guestAt(email string, verified bool) *client {
	s.t.Helper()
	return s.personWith(account.Profile{Email: email, EmailVerified: verified, GivenRole: policy.RoleGuest})
}

func TestAnInvitationWorksOnce(t *testing.T) {
	s := newSite(t, func(cfg *config.Config) { cfg.PublicURL = publicURL })
	admin := s.member("admin", s.tenant("Guest flat", flatGrant()), "admin")
	req := admin.request("POST /tenants/guest-flat/invitations", object{"role": "Operator"})
	req.Host = "elsewhere.example"
	inv := answer.As[api.IssuedInvitation](admin.send(req).Want(http.StatusCreated))
	secret := *inv.Token
	s.same("the link", *inv.Link, publicURL+"/invitation#"+secret)

	s.preview(secret).Want(http.StatusOK, `"tenant_name":"Guest flat"`, `"role":"operator"`, `"invited_by":"admin"`, `"can_register":false`).Without("light.")
	admin.get("/tenants/guest-flat/invitations").Want(http.StatusOK, inv.ID).Without(secret)
	admin.accept(secret).Want(http.StatusConflict, "ALREADY_MEMBER")
	s.stranger().accept(secret).Want(http.StatusUnauthorized)
	s.person("holder", policy.RoleGuest).token(object{}).accept(secret).Want(http.StatusForbidden)

	var guests []*client
	for i := range 4 {
		guests = append(guests, s.person(fmt.Sprint("guest", i), policy.RoleGuest))
	}
	statuses := answer.Race(len(guests), func(i int) answer.Answer {
		got := guests[i].accept(*inv.Link)
		if got.Status == http.StatusOK {
			got.Want(http.StatusOK, `"slug":"guest-flat"`, `"role":"operator"`, "light.flat_*").Without(flatPrivate)
			guests[i].turnOn(flatLamp).Want(http.StatusOK)
		} else {
			guests[i].wantSees()
		}
		return got
	})
	s.same("four at once", statuses, map[int]int{http.StatusOK: 1, http.StatusNotFound: 3})
	s.preview(secret).Want(http.StatusNotFound).Like(s.preview(""))
	admin.get("/tenants/guest-flat/invitations").Want(http.StatusOK, "[]")
	s.wantRow("invitation.accept", "")
	s.wantRow("invitation.accept", "no_such_invitation")
	s.wantUnkept(secret)
}

func TestAnInvitationLastsSevenDays(t *testing.T) {
	s := newSite(t)
	viewer := s.member("viewer", s.tenant("Flat", flatGrant()), "viewer")
	first, second := s.owner.invite("flat", object{"role": "operator"}), s.owner.invite("flat", object{"role": "admin"})
	s.same("a link with no public_url", first.Link, (*string)(nil))
	s.clock.Advance(7*24*time.Hour - time.Second)
	viewer.renewed().accept(*first.Token).Want(http.StatusOK, `"role":"operator"`)
	s.clock.Advance(time.Second)
	viewer.renewed().accept(*second.Token).Want(http.StatusNotFound)
	s.owner.renewed().get("/tenants/flat/invitations").Want(http.StatusOK, "[]")
}

func TestAnInvitationCanEndEarly(t *testing.T) {
	s := newSite(t)
	guest := s.person("guest", policy.RoleGuest)
	for i, route := range []string{
		"DELETE /tenants/SLUG/invitations/ID", "DELETE /tenants/SLUG/members/INVITER", "PUT /tenants/SLUG/members/INVITER",
		"DELETE /auth/users/INVITER", "DELETE /tenants/SLUG",
	} {
		slug, inviter := s.tenant("Flat", flatGrant()), fmt.Sprint("inviter", i)
		inv := s.member(inviter, slug, "admin").invite(slug, object{"role": "admin"})
		s.preview(*inv.Token).Want(http.StatusOK)
		if got := s.owner.do(strings.NewReplacer("SLUG", slug, "INVITER", inviter, "ID", inv.ID).Replace(route), object{"role": "operator"}); got.Status > http.StatusNoContent {
			t.Fatalf("%s: %s", route, got.Response)
		}
		guest.accept(*inv.Token).Want(http.StatusNotFound)
	}
}

func TestWhoMayInvite(t *testing.T) {
	s := newSite(t)
	flat := s.tenant("Flat", flatGrant())
	admin := s.member("admin", flat, "admin")
	inv := admin.invite(flat, object{"role": "viewer"})
	for _, c := range []*client{s.member("operator", flat, "operator"), admin.token(object{"grant": flatGrant()})} {
		c.do("POST /tenants/flat/invitations", object{"role": "viewer"}).Want(http.StatusForbidden)
		c.get("/tenants/flat/invitations").Want(http.StatusForbidden)
		c.do("DELETE /tenants/flat/invitations/"+inv.ID, nil).Want(http.StatusForbidden)
	}
	admin.do("POST /tenants/flat/invitations", object{"role": "owner", "email": "a@example.org\r\nBcc: b@example.org"}).
		Want(http.StatusUnprocessableEntity, `"field":"role"`, `"field":"email"`)
	for range 99 {
		admin.invite(flat, object{"role": "viewer"})
	}
	admin.do("POST /tenants/flat/invitations", object{"role": "viewer"}).Want(http.StatusForbidden, "TOO_MANY")
}

func TestACopiedLinkWorksAndProvesNoAddress(t *testing.T) {
	s := newSite(t, registration("invitation"))
	s.tenant("Flat", flatGrant())
	secret := *s.owner.invite("flat", object{"role": "viewer", "email": " Lodger@Example.org"}).Token
	s.preview(secret).Want(http.StatusOK, `"email":"lodger@example.org"`, `"mailed":false`, `"can_register":true`)
	s.guestAt("other@example.org", true).accept(secret).Want(http.StatusForbidden, "OTHER_ADDRESS")
	s.register("third@example.org", password, secret).Want(http.StatusForbidden, "OTHER_ADDRESS")
	s.register(lodgerEmail, password, secret).Want(http.StatusCreated)

	cousin := s.guestAt("cousin@example.org", false)
	cousin.accept(*s.owner.invite("flat", object{"role": "viewer", "email": "cousin@example.org"}).Token).Want(http.StatusOK)
	for _, joined := range []*client{s.login(lodgerEmail, password), cousin} {
		joined.wantSees(flatLamp, flatLock)
		joined.get("/auth/whoami").Want(http.StatusOK, `"email_verified":false`)
	}
}

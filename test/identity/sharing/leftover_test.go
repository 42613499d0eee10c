package sharing

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
	"latchkey/test/harness/answer"
)

func TestTakingAwayEndsTheInvitationsToAnAddress(t *testing.T) {
	s := newSite(t)
	type step struct {
		route string
		body  object
	}
	for i, c := range []struct {
		step
		here, elsewhere int
	}{
		{step{"DELETE /tenants/SLUG/members/USER", nil}, http.StatusNotFound, http.StatusOK},
		{step{"PUT /tenants/SLUG/members/USER", object{"role": "viewer"}}, http.StatusNotFound, http.StatusOK},
		{step{"PUT /auth/users/USER", object{"email": "moved@example.org"}}, http.StatusNotFound, http.StatusOK},
		{step{"PUT /auth/users/USER", object{"disabled": true}}, http.StatusNotFound, http.StatusNotFound},
		{step{"DELETE /auth/users/USER", nil}, http.StatusNotFound, http.StatusNotFound},
		{step{"PUT /tenants/SLUG/members/USER", object{"role": "admin"}}, http.StatusOK, http.StatusOK},
		{step{"PUT /auth/users/USER", object{"display_name": "Renamed"}}, http.StatusOK, http.StatusOK},
	} {
		flat, attic, email := s.tenant("Flat", flatGrant()), s.tenant("Attic", nil), fmt.Sprintf("lodger%d@example.org", i)
		invite := func(slug, to string) string { return *s.owner.invite(slug, object{"role": "admin", "email": to}).Token }
		here, elsewhere, anothers, anyones := invite(flat, email), invite(attic, email), invite(flat, "other@example.org"), invite(flat, "")
		lodger := s.personWith(account.Profile{Email: email, GivenRole: policy.RoleGuest})
		s.seat(lodger, flat, "operator")

		route := strings.NewReplacer("SLUG", flat, "USER", lodger.user.ID).Replace(c.route)
		if got := s.owner.do(route, c.body); got.Status > http.StatusNoContent {
			t.Fatalf("%s: %s", route, got.Response)
		}
		s.same(fmt.Sprint(c.step), []int{s.preview(here).Status, s.preview(elsewhere).Status, s.preview(anothers).Status, s.preview(anyones).Status},
			[]int{c.here, c.elsewhere, http.StatusOK, http.StatusOK})
	}
	s.wantRow("invitation.withdraw", "")
}

func TestAnInvitationDoesNotComeBackWithItsMaker(t *testing.T) {
	s := newSite(t)
	flat := s.tenant("Flat", flatGrant())
	removed, demoted, kept := s.member("removed", flat, "admin"), s.member("demoted", flat, "admin"), s.member("kept", flat, "admin")
	platform := s.person("platform", policy.RoleAdmin)
	secretOf := func(by *client) string { return *by.invite(flat, object{"role": "admin"}).Token }
	ended, open := []string{secretOf(removed), secretOf(demoted), secretOf(platform)}, secretOf(kept)

	s.owner.do("DELETE /tenants/flat/members/removed", nil).Want(http.StatusNoContent)
	s.seat(removed, flat, "admin")
	s.preview(ended[0]).Want(http.StatusNotFound)
	s.seat(demoted, flat, "viewer")
	s.seat(demoted, flat, "admin")
	s.preview(ended[1]).Want(http.StatusNotFound)
	s.preview(ended[2]).Want(http.StatusOK)
	s.owner.do("PUT /auth/users/platform", object{"role": "user"}).Want(http.StatusOK)
	s.owner.do("PUT /auth/users/platform", object{"role": "admin"}).Want(http.StatusOK)
	s.preview(ended[2]).Want(http.StatusNotFound)
	s.preview(open).Want(http.StatusOK)
}

func TestAnOldEditBringsNoMemberBack(t *testing.T) {
	s := newSite(t)
	flat := s.tenant("Flat", flatGrant())
	lodger, viewer := s.member("lodger", flat, "operator"), s.member("viewer", flat, "viewer")
	const path = "/tenants/flat/members/lodger"
	viewer.get("/tenants/flat/members/"+lodger.user.ID).Want(http.StatusOK, `"username":null`)
	viewer.get(path).Want(http.StatusNotFound)
	s.person("outsider", policy.RoleUser).get("/tenants/flat/members/" + lodger.user.ID).Want(http.StatusNotFound)

	edit := s.owner.request("PUT "+path, object{"role": "admin"})
	edit.Header.Set("If-Match", s.owner.get(path).Want(http.StatusOK, `"username":"lodger"`).Header.Get("ETag"))
	s.owner.do("DELETE "+path, nil).Want(http.StatusNoContent)
	s.owner.send(edit).Want(http.StatusPreconditionFailed)
	lodger.wantSees()
}

func TestATenantsAdminCanSendBackWhatTheyRead(t *testing.T) {
	s := newSite(t)
	admin := s.member("admin", s.tenant("Flat", flatGrant()), "admin")
	read := admin.get("/tenants/flat").Without(flatPrivate)
	whole := answer.As[object](read)
	admin.do("PATCH /tenants/flat", whole).Want(http.StatusOK).WantHeader("ETag", read.Header.Get("ETag"))
	s.owner.get("/tenants/flat").Want(http.StatusOK, flatPrivate)
	whole["grant"] = object{"control": list{ownLamp}}
	admin.do("PATCH /tenants/flat", whole).Want(http.StatusForbidden)
}

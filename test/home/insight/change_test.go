package insight

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/internal/demo"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/haclient"
)

var (
	staleRecords = api.Staleness{Records: true}
	staleLayout  = api.Staleness{Layout: true}
)

// openPage is a caller who listens for changes, as the panel does.
type openPage struct {
	site *site
	conn *websocket.Conn
}

func (c client) openPage() openPage {
	c.site.t.Helper()
	url := "ws" + strings.TrimPrefix(c.site.URL, "http") + "/api/v1/changes/stream?token=" + c.secret
	conn, response, err := websocket.DefaultDialer.Dial(url, nil)
	c.site.must(err)
	c.site.t.Cleanup(func() { _, _ = conn.Close(), response.Body.Close() })
	p := openPage{c.site, conn}
	c.site.equal("the first message", p.next(), api.Staleness{})
	return p
}

func (p openPage) next() (stale api.Staleness) {
	p.site.t.Helper()
	p.site.must(p.conn.SetReadDeadline(time.Now().Add(haclient.Patience)))
	p.site.must(p.conn.ReadJSON(&stale))
	return stale
}

// hears reads on until it has been told all that want names.
func (p openPage) hears(want api.Staleness) {
	p.site.t.Helper()
	for want != (api.Staleness{}) {
		got := p.next()
		want.Records, want.Layout = want.Records && !got.Records, want.Layout && !got.Layout
	}
}

func TestAGuestHearsOfItsOwnPassAndRooms(t *testing.T) {
	s := newSite(t)
	guest := s.admin.issue(object{"grant": object{"read": list{"area:kitchen"}}})
	page, edit := guest.openPage(), "PATCH /api-tokens/"+guest.id

	s.admin.send(edit, object{"expires_at": s.clock.Now().Add(time.Hour)}, http.StatusOK)
	s.equal("a new end", page.next(), staleRecords)
	s.admin.send(edit, object{"grant": object{"control": list{"area:kitchen"}}, "scopes": list{"devices:read", "devices:write"}}, http.StatusOK)
	page.hears(staleLayout)
	s.house.PutArea(demo.Area{ID: "kitchen", Name: "Galley"})
	page.hears(staleLayout)

	s.Revoke(t, guest.id)
	for {
		if _, _, err := page.conn.ReadMessage(); err != nil {
			s.equal("closed by the server", websocket.IsUnexpectedCloseError(err, websocket.CloseAbnormalClosure), true)
			return
		}
	}
}

func TestNobodyHearsOfWhatIsHiddenFromThem(t *testing.T) {
	s := newSite(t)
	guest := s.admin.issue(object{"grant": object{"control": list{"area:kitchen"}}})
	member := s.person("member", policy.RoleGuest)
	guestPage, memberPage, adminPage := guest.openPage(), member.openPage(), s.admin.openPage()

	// Each hidden change is of the other kind than the visible one that follows, so a word about it would show.
	s.house.PutArea(demo.Area{ID: "bedroom", Name: "Boudoir"})
	s.house.SetState("light.kitchen_counter", "on", object{"friendly_name": ask[api.Device](guest, "GET /devices/light.kitchen_counter", nil).Name})
	adminPage.hears(staleLayout)
	s.admin.send("PATCH /api-tokens/"+guest.id, object{"name": "Renamed"}, http.StatusOK)
	s.equal("the guest, after a hidden room", guestPage.next(), staleRecords)
	adminPage.hears(staleRecords)

	s.admin.issue(object{"name": "Another's"})
	adminPage.hears(staleRecords)
	s.house.PutArea(demo.Area{ID: "kitchen", Name: "Galley"})
	s.equal("the guest, after another's token", guestPage.next(), staleLayout)

	s.admin.send("PUT /auth/users/"+member.id, object{"role": "admin"}, http.StatusOK)
	s.equal("the member, after all that and a new role", memberPage.next(), api.Staleness{Records: true, Layout: true})
	s.equal("refusals that the listening caused", len(ask[[]api.AuditRow](s.admin, "GET /audit?outcome=refused", nil)), 0)
}

func TestATenantsAdminHearsOfItsMembersAndInvitations(t *testing.T) {
	s := newSite(t)
	keeper := s.person("keeper", policy.RoleGuest)
	s.admin.send("POST /tenants", object{"name": "Attic"}, http.StatusCreated)
	page, adminPage := keeper.openPage(), s.admin.openPage()

	s.admin.send("PUT /tenants/attic/members/"+keeper.id, object{"role": "admin"}, http.StatusOK)
	page.hears(staleRecords)
	page = keeper.openPage()
	s.admin.send("POST /tenants/attic/invitations", object{"role": "viewer"}, http.StatusCreated)
	page.hears(staleRecords)

	adminPage.hears(staleRecords)
	adminPage = s.admin.openPage()
	s.admin.send("POST /webhook-ids", object{"name": "Doorbell", "webhook_id": "a-long-and-secret-webhook-id"}, http.StatusCreated)
	adminPage.hears(staleRecords)
}

func TestAnOwnerHearsWhenATokenEnds(t *testing.T) {
	s := newSite(t)
	owner := s.person("member", policy.RoleGuest)
	owner.issue(object{"expires_at": s.clock.Now().Add(time.Second)})
	page := owner.openPage()
	s.clock.Advance(time.Second)
	s.equal("at its end", page.next(), staleRecords)
}

func TestAKeyOutsideItsHoursIsToldWhenTheyBegin(t *testing.T) {
	s := newSite(t)
	zone := s.Directory.Location()
	start := s.clock.Now().In(zone).Add(3 * time.Hour).Truncate(time.Minute)
	guest := s.admin.issue(object{"schedule": []object{{"from": start.Format("15:04"), "to": start.Add(time.Minute).Format("15:04")}}})

	var refusal api.Error
	s.must(guest.send("GET /api-tokens/self", nil, forbidden).Decode(&refusal))
	s.equal("the code", refusal.Code, "OFF_SCHEDULE")
	s.clock.Advance(value(refusal.NotBefore).Sub(s.clock.Now()) - time.Second)
	guest.send("GET /api-tokens/self", nil, forbidden)
	s.clock.Advance(time.Second)
	guest.send("GET /api-tokens/self", nil, http.StatusOK)
}

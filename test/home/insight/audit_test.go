package insight

import (
	"bufio"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/haclient"
)

func TestCountsFollowTheFilters(t *testing.T) {
	s := newSite(t)
	c, start := s.key(0, policy.Grant{Control: list{"light.hall"}}), s.clock.Now().UTC()
	c.call("light.turn_on", "light.hall", http.StatusOK)
	s.clock.Advance(2 * time.Hour)
	c.call("light.turn_on", "light.bedroom", forbidden)
	c.call("light.turn_on", "light.bedroom", forbidden)

	counts := func(asker client, query string) (lines list) {
		for _, n := range ask[[]api.AuditCount](asker, "GET /audit/counts?since="+start.Format(time.RFC3339)+query, nil) {
			lines = append(lines, fmt.Sprint(n.Start.Sub(start).Hours(), ": ", n.Allowed, n.Refused, n.Failed))
		}
		return lines
	}
	s.equal("by actor", counts(s.admin, "&actor="+c.id), list{"0: 1 0 0", "1: 0 0 0", "2: 0 2 0"})
	s.equal("by entity", counts(s.admin, "&entity_id=light.bedroom&step=7200"), list{"0: 0 0 0", "2: 0 2 0"})
	s.equal("by a hidden entity", counts(s.kitchenKeeper(), "&entity_id=light.bedroom&step=7200"), list{"0: 0 0 0", "2: 0 0 0"})
	s.equal("by default", len(ask[[]api.AuditCount](s.admin, "GET /audit/counts", nil)), 24)
	s.admin.send("GET /audit/counts?step=1", nil, http.StatusUnprocessableEntity)
	s.admin.send("GET /audit/counts?since=0001-01-02T00:00:00Z&step=31622400", nil, http.StatusUnprocessableEntity)
}

func (c client) follow(query string) *websocket.Conn {
	c.site.t.Helper()
	url := "ws" + strings.TrimPrefix(c.site.URL, "http") + "/api/v1/audit/stream" + query
	conn, response, err := websocket.DefaultDialer.Dial(url, http.Header{"Authorization": {"Bearer " + c.secret}})
	c.site.must(err)
	c.site.t.Cleanup(func() { _, _ = conn.Close(), response.Body.Close() })
	c.site.must(conn.SetReadDeadline(time.Now().Add(haclient.Patience)))
	return conn
}

func (s *site) next(conn *websocket.Conn) (row api.AuditRow) {
	s.t.Helper()
	s.must(conn.ReadJSON(&row))
	return row
}

func TestTheStreamTellsOfNewAndChangedRows(t *testing.T) {
	s := newSite(t)
	c, keeper := s.key(0, policy.Grant{Control: list{"light.hall"}}), s.kitchenKeeper()
	c.call("light.turn_on", "light.garage", forbidden)
	all, narrow := s.admin.follow("?outcome=refused"), keeper.follow("?outcome=refused")

	c.call("light.turn_on", "light.hall", http.StatusOK)
	c.call("light.turn_on", "light.bedroom", forbidden)
	first := s.next(all)
	s.equal("the first", []any{first.Entities, first.Count}, []any{list{"light.bedroom"}, 1})
	redacted := s.next(narrow)
	s.equal("for a narrow reader", []any{redacted.ID, redacted.Entities, redacted.Reason, redacted.MissingValue}, []any{first.ID, list{}, "", ""})

	c.call("light.turn_on", "light.bedroom", forbidden)
	again := s.next(all)
	s.equal("the repeat", []any{again.ID, again.Count}, []any{first.ID, 2})

	s.admin.send("PATCH /api-tokens/"+keeper.id, object{"scopes": list{"devices:read"}}, http.StatusOK)
	var err error
	for err == nil {
		_, _, err = narrow.ReadMessage()
	}
	s.equal("closed for the lost scope", websocket.IsCloseError(err, websocket.ClosePolicyViolation), true)
}

func TestTheStreamAlsoSpeaksSSE(t *testing.T) {
	s := newSite(t)
	request, err := s.admin.NewRequest(t.Context(), http.MethodGet, "/api/v1/audit/stream?action=token.create", nil)
	s.must(err)
	response, err := s.admin.Stream(request)
	s.must(err)
	defer response.Body.Close()
	c := s.key(0, policy.Grant{})
	for lines := bufio.NewScanner(response.Body); lines.Scan(); {
		if strings.HasPrefix(lines.Text(), "data: {") && strings.Contains(lines.Text(), c.id) {
			return
		}
	}
	t.Error("the stream ended without the row")
}

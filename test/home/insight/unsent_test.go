package insight

import (
	"errors"
	"fmt"
	"net/http"
	"testing"

	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/verify"
)

func TestAChangeWhileCoreIsAwayLeavesARow(t *testing.T) {
	s := newSite(t)
	c := s.key(policy.AllScopes, policy.Grant{Control: list{policy.WholeHome}})
	s.house.Down()
	verify.Eventually(t, func() error {
		response, err := c.Get(t.Context(), "/api/states")
		return errors.Join(err, verify.Equal("reads are refused", err == nil && response.Status != http.StatusOK, true))
	})

	const away = http.StatusServiceUnavailable
	c.call("lock.unlock", "lock.front_door", away)
	c.call("lock.unlock", "lock.front_door", away)
	c.send("PATCH /devices/light.hall/state", object{"state": "on"}, away)
	c.send("POST /scenes/cooking/activate", nil, away)
	c.send("POST /api/states/sensor.pond", object{"state": "4"}, away)
	c.send("POST /api/events/doorbell", nil, away)
	c.send("POST /areas", object{"name": "Attic"}, away)

	rows := func(query string) map[string]int {
		counts := map[string]int{}
		for _, row := range ask[[]api.AuditRow](s.admin, "GET /audit?actor="+c.id+query, nil) {
			counts[fmt.Sprint(row.Outcome, " ", row.Action, " ", row.Subject, row.Entities)] = row.Count
		}
		return counts
	}
	s.equal("the rows", rows(""), map[string]int{
		"failed call_service lock.unlock[lock.front_door]": 2, "failed device.set [light.hall]": 1,
		"failed call_service scene.turn_on[scene.cooking]": 1, "failed set_state [sensor.pond]": 1,
		"failed fire_event doorbell[]": 1, "failed area.create []": 1,
	})
	s.equal("under the door", len(rows("&entity_id=lock.front_door")), 1)
	s.equal("of two actions", len(rows("&action=set_state,fire_event")), 2)
}

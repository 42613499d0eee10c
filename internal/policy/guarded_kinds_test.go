package policy_test

import (
	"testing"

	"latchkey/internal/policy"
)

func TestWhatGuardsADeviceAndWhatTakesItsGuards(t *testing.T) {
	for _, c := range []struct {
		id, class     string
		guards, takes bool
	}{
		{"lock.a", "", true, false},
		{"alarm_control_panel.a", "", true, false},
		{"valve.a", "", true, false},
		{"cover.a", "garage", true, false},
		{"cover.a", "gate", true, false},
		{"cover.a", "door", true, false},
		{"cover.a", "blind", false, true},
		{"button.a", "", false, true},
		{"custom.a", "", false, true},
		{"light.a", "", false, false},
		{"sensor.a", "", false, false},
	} {
		e := policy.Entity{ID: c.id, Barrier: policy.IsBarrier(c.class)}
		if e.GuardsDevice() != c.guards || e.TakesGuards() != c.takes || c.guards && !policy.MayGuardDevice(c.id) {
			t.Errorf("%+v: guards %t, takes %t, may guard %t", c, e.GuardsDevice(), e.TakesGuards(), policy.MayGuardDevice(c.id))
		}
	}
}

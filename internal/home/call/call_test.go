package call_test

import (
	"strings"
	"testing"

	"latchkey/internal/home/call"
	"latchkey/internal/policy"
	"latchkey/test/harness/parts"
	"latchkey/test/harness/verify"
)

func on(name, entity string) call.Call {
	domain, service, _ := strings.Cut(name, ".")
	return call.Call{Call: policy.Call{Domain: domain, Service: service, Data: map[string]any{"entity_id": entity}}}
}

func TestOnlyAnAllowedCallReachesCoreAndEachIsOnRecord(t *testing.T) {
	h := parts.Start(t)
	for _, tc := range []struct {
		grant string
		call  call.Call
		want  string
	}{
		{"control area:hall", on("light.turn_on", parts.Lamp), "ok"},
		{"read area:hall", on("light.turn_on", parts.Lamp), policy.CodeNotGranted},
		{"control light.*; deny area:hall", on("light.turn_on", parts.Lamp), policy.CodeDenied},
		{"control lock.*", on("lock.lock", parts.Lock), "ok"},
		{"control *", on("lock.lock", parts.Lock), policy.CodeGuarded},
		{"control " + parts.Unlatch, on("button.press", parts.Unlatch), "ok"},
		{"control button.*", on("button.press", parts.Unlatch), policy.CodeGuarded},
		{"control group.*, light.*", on("homeassistant.update_entity", parts.BothLamps), "ok"},
		{"control group.*, light.hall", on("homeassistant.update_entity", parts.BothLamps), policy.CodeGroup},
	} {
		h.Core.ResetCalls()
		key := parts.Key(tc.grant)
		_, _, err := h.Calls.CallAndCollect(t.Context(), key, tc.call)
		verify.Same(t, tc.grant, parts.Verdict(err), tc.want)
		verify.Same(t, tc.grant+": reached Core", len(h.Core.Calls()) > 0, tc.want == "ok")
		verify.Same(t, tc.grant+": on record", h.Recorded(key), []string{map[bool]string{true: "call_service allowed", false: "call_service refused"}[tc.want == "ok"]})
	}
}

func TestACallNeedsTheScopeToWrite(t *testing.T) {
	h, key := parts.Start(t), parts.Key("control whole_home")
	key.Scopes = policy.DevicesRead
	_, _, err := h.Calls.CallAndCollect(t.Context(), key, on("light.turn_on", parts.Lamp))
	verify.Same(t, "the verdict", parts.Verdict(err), policy.CodeMissingScope)
	verify.Same(t, "calls at Core", len(h.Core.Calls()), 0)
}

func TestChangedStatesAreOnlyForOneWhoMayRead(t *testing.T) {
	h := parts.Start(t)
	for scopes, want := range map[policy.Scopes][]string{policy.DevicesRead | policy.DevicesWrite: {parts.Lamp}, policy.DevicesWrite: nil} {
		key := parts.Key("control " + parts.Lamp)
		key.Scopes = scopes
		_, changed, err := h.Calls.CallAndCollect(t.Context(), key, on("light.toggle", parts.Lamp))
		verify.NoError(t, err)
		var ids []string
		for _, state := range changed {
			ids = append(ids, state.ID)
		}
		verify.Same(t, scopes.String(), ids, want)
	}
}

func TestAnEventMustBeListed(t *testing.T) {
	h := parts.Start(t)
	for _, tc := range []struct{ grant, event, want string }{
		{"fire doorbell", "doorbell", "ok"},
		{"events doorbell", "doorbell", policy.CodeNotGranted},
		{"control whole_home", "doorbell", policy.CodeNotGranted},
		{"fire state_changed", "state_changed", policy.CodeUnsupported},
	} {
		sent, err := h.Calls.SendEvent(t.Context(), parts.Key(tc.grant), tc.event, nil)
		if err == nil {
			_, err = sent.Wait()
		}
		verify.Same(t, tc.grant, parts.Verdict(err), tc.want)
	}
}

func TestAStateIsWrittenOnlyUnderSet(t *testing.T) {
	h := parts.Start(t)
	for _, tc := range []struct {
		grant, id  string
		attributes map[string]any
		allowed    bool
	}{
		{"set sensor.push_*", "sensor.push_rain", nil, true},
		{"set sensor.push_*", parts.Pointer, nil, false},
		{"control whole_home", parts.Pointer, nil, false},
		{"set sensor.*; deny area:hall", parts.Pointer, nil, false},
		{"set lock.*", parts.Lock, nil, false},
		{"set button.*", parts.Unlatch, nil, false},
		{"set group.*", parts.BothLamps, nil, false},
		{"set light.*", "light.made_group", map[string]any{"entity_id": []any{parts.StudyLamp}}, false},
	} {
		_, _, err := h.Calls.SetState(t.Context(), parts.Key(tc.grant), tc.id, call.Record{State: "written", Attributes: tc.attributes})
		value, _, _ := h.Core.State(tc.id)
		if (err == nil) != tc.allowed || (value == "written") != tc.allowed {
			t.Errorf("%s writing %s: %v, and Core has %q", tc.grant, tc.id, err, value)
		}
	}
}

func TestDeletingAHiddenStateLooksLikeDeletingNone(t *testing.T) {
	h, key := parts.Start(t), parts.Key("set area:hall & sensor.*")
	for id, want := range map[string]string{parts.Pointer: "ok", parts.StudyLamp: "no_such_device", "light.absent": "no_such_device"} {
		verify.Same(t, id, parts.Verdict(h.Calls.DeleteState(t.Context(), key, id)), want)
	}
	if _, _, found := h.Core.State(parts.StudyLamp); !found {
		t.Error("the hidden state is gone")
	}
}

func TestActionsAreThoseThatWouldBeAllowed(t *testing.T) {
	h := parts.Start(t)
	for _, tc := range []struct {
		grant, entity, action string
		offered               bool
	}{
		{"control lock.*", parts.Lock, "lock.unlock", true},
		{"control area:hall", parts.Lock, "lock.unlock", false},
		{"services notify.phone", "", "notify.phone", true},
		{"control whole_home", "", "notify.phone", false},
	} {
		actions, err := h.Calls.Actions(parts.Key(tc.grant), tc.entity)
		verify.NoError(t, err)
		offered := false
		for _, action := range actions {
			offered = offered || action.Name == tc.action
		}
		verify.Same(t, tc.grant+" is offered "+tc.action, offered, tc.offered)
	}
}

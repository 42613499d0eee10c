package query_test

import (
	"fmt"
	"strings"
	"testing"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/query"
	"latchkey/internal/policy"
	"latchkey/test/harness/parts"
	"latchkey/test/harness/verify"
)

func TestNoReadTellsOfWhatIsHidden(t *testing.T) {
	r := parts.Start(t).Reader
	registry := func(kind query.RegistryKind) func(policy.Caller) (any, error) {
		return func(c policy.Caller) (any, error) { return r.Registry(c, kind) }
	}
	for name, read := range map[string]func(policy.Caller) (any, error){
		"the areas":           func(c policy.Caller) (any, error) { return r.Areas(c) },
		"the area registry":   registry(query.AreaRegistry),
		"the entity registry": registry(query.EntityRegistry),
		"the states": func(c policy.Caller) (any, error) {
			states, err := r.States(c)
			var texts []string
			for _, state := range states {
				texts = append(texts, string(state.JSON))
			}
			return texts, err
		},
		"an attribute": func(c policy.Caller) (any, error) {
			device, err := r.Device(c, parts.Pointer)
			if err != nil {
				return nil, err
			}
			return device.State.JSON, nil
		},
	} {
		for grant, seesStudy := range map[string]bool{"read *": true, "read area:hall, group.*": false, "read *; deny area:study": false} {
			reply, err := read(parts.Key(grant))
			verify.NoError(t, err)
			if text := fmt.Sprintf("%s", reply); strings.Contains(strings.ToLower(text), "study") != seesStudy {
				t.Errorf("%s under %q: %s", name, grant, text)
			}
		}
	}
}

func TestHiddenLooksLikeMissingButIsOnRecord(t *testing.T) {
	h, key := parts.Start(t), parts.Key("read area:hall")
	_, readable := h.Reader.State(key, "Light.Hall")
	verify.NoError(t, readable)
	_, hidden := h.Reader.State(key, parts.StudyLamp)
	verify.Same(t, "rows", len(h.Recorded(key)), 1)
	_, missing := h.Reader.State(key, "light.absent")
	verify.Same(t, "the verdicts", []string{parts.Verdict(hidden), parts.Verdict(missing)}, []string{"no_such_device", "no_such_device"})
	verify.Same(t, "the words", hidden.Error(), missing.Error())
}

func TestAPlaceIsNamedOnlyByOneWhoKnowsOfIt(t *testing.T) {
	r := parts.Start(t).Reader
	for grant, known := range map[string]bool{"read light.*": true, "read area:hall": false} {
		id, err := r.Resolver(parts.Key(grant))(policy.Area, "Study")
		if (err == nil && id == "study") != known {
			t.Errorf("under %q: %q, %v", grant, id, err)
		}
	}
}

func TestADeviceIsControllableByGrantAndScope(t *testing.T) {
	r := parts.Start(t).Reader
	for _, tc := range []struct {
		grant  string
		scopes policy.Scopes
		want   bool
	}{
		{"control lock.*", policy.AllScopes, true},
		{"control lock.*", policy.DevicesRead, false},
		{"control area:hall", policy.AllScopes, false},
	} {
		key := parts.Key(tc.grant)
		key.Scopes = tc.scopes
		device, err := r.Device(key, parts.Lock)
		verify.NoError(t, err)
		verify.Same(t, tc.grant+" with "+tc.scopes.String(), []bool{device.Controllable, device.Guarded}, []bool{tc.want, true})
	}
}

func TestNothingIsReadWhileCoreIsAway(t *testing.T) {
	h := parts.Start(t)
	h.Core.Down()
	verify.Eventually(t, func() error {
		_, err := h.Reader.State(parts.Key("read *"), parts.Lamp)
		return verify.Equal("the verdict", parts.Verdict(err), parts.Verdict(homeerr.ErrUnavailable))
	})
}

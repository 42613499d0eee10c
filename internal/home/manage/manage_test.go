package manage_test

import (
	"context"
	"errors"
	"testing"

	"latchkey/internal/home/manage"
	"latchkey/internal/policy"
	"latchkey/test/harness/parts"
	"latchkey/test/harness/verify"
)

var owner = parts.Key("control whole_home")

func second[T any](_ T, err error) error { return err }

func TestManagingNeedsTheWholeHome(t *testing.T) {
	m, lamp := parts.Start(t).Manager, []string{parts.Lamp}
	for name, try := range map[string]func(context.Context, policy.Caller) error{
		"make an area": func(ctx context.Context, c policy.Caller) error {
			return second(m.CreateArea(ctx, c, manage.NewArea{Name: "Loft"}))
		},
		"move a device": func(ctx context.Context, c policy.Caller) error { return second(m.MoveDevices(ctx, c, lamp, "study")) },
		"fill an area": func(ctx context.Context, c policy.Caller) error {
			return second(m.SetAreaDevices(ctx, c, "study", lamp))
		},
		"delete a device": func(ctx context.Context, c policy.Caller) error {
			return second(m.DeleteDevices(ctx, c, []string{parts.Pointer}))
		},
		"make a scene": func(ctx context.Context, c policy.Caller) error {
			return second(m.CreateScene(ctx, c, manage.NewScene{Name: "Night", Snapshot: lamp}))
		},
		"make a group": func(ctx context.Context, c policy.Caller) error {
			return second(m.CreateGroup(ctx, c, manage.GroupChange{Name: new("Evening")}))
		},
		"list automations": func(ctx context.Context, c policy.Caller) error { return second(m.Automations(ctx, c)) },
		"list plugins":     func(ctx context.Context, c policy.Caller) error { return second(m.Plugins(ctx, c)) },
	} {
		for _, narrow := range []string{"control area:hall", "control whole_home; deny lock.*"} {
			verify.Same(t, name+" under "+narrow, parts.Verdict(try(t.Context(), parts.Key(narrow))), policy.CodeNeedsWholeHome)
		}
		verify.Same(t, name, parts.Verdict(try(t.Context(), owner)), "ok")
	}
}

func TestAnAreaNeedsAFreeNameAndAFloorThatExists(t *testing.T) {
	h := parts.Start(t)
	for wanted, want := range map[manage.NewArea]string{
		{Name: " Loft "}:               "ok",
		{Name: " "}:                    "invalid_fields",
		{Name: "Hall"}:                 "already_exists",
		{Name: "Cellar", Floor: "Low"}: "invalid_fields",
	} {
		verify.Same(t, wanted.Name, parts.Verdict(second(h.Manager.CreateArea(t.Context(), owner, wanted))), want)
	}
}

func TestEachMoveHasItsOwnOutcome(t *testing.T) {
	h := parts.Start(t)
	moves, err := h.Manager.MoveDevices(t.Context(), owner, []string{"LIGHT.HALL", parts.Lamp, "light.absent", parts.BothLamps}, "Study")
	verify.NoError(t, err)
	verify.Same(t, "the outcomes", verdicts(moves.Outcomes), map[string]string{
		parts.Lamp: "ok", "light.absent": "no_such_device", parts.BothLamps: "not_supported",
	})
	verify.Same(t, "on record", h.Recorded(owner), []string{"device.move allowed"})
	study, err := h.Reader.Area(owner, "study")
	verify.NoError(t, err)
	verify.SameInAnyOrder(t, "the study", study.Devices, []string{parts.Lamp, parts.StudyLamp})
}

func TestAnAreaIsFilledWhollyOrNotAtAll(t *testing.T) {
	h := parts.Start(t)
	_, refused := h.Manager.SetAreaDevices(t.Context(), owner, "study", []string{parts.Lamp, parts.BothLamps})
	verify.Same(t, "with one that cannot move", parts.Verdict(refused), "invalid_fields")
	before, err := h.Reader.Area(owner, "study")
	filled, fillErr := h.Manager.SetAreaDevices(t.Context(), owner, "study", []string{parts.Lamp})
	verify.NoError(t, errors.Join(err, fillErr))
	verify.Same(t, "after the refusal", before.Devices, []string{parts.StudyLamp})
	verify.Same(t, "once filled", filled.Devices, []string{parts.Lamp})
}

func TestTheRecordOfAGroupIsNeverDeleted(t *testing.T) {
	outcomes, err := parts.Start(t).Manager.DeleteDevices(t.Context(), owner, []string{parts.Pointer, parts.BothLamps, "light.absent"})
	verify.NoError(t, err)
	verify.Same(t, "the outcomes", verdicts(outcomes), map[string]string{
		parts.Pointer: "ok", parts.BothLamps: "not_supported", "light.absent": "no_such_device",
	})
}

func TestASceneHoldsEachDeviceOnceInAStateThatCanReturn(t *testing.T) {
	h := parts.Start(t)
	for name, scene := range map[string]manage.NewScene{
		"no name":          {Snapshot: []string{parts.Lamp}},
		"no device":        {Name: "Empty"},
		"a missing device": {Name: "Gone", Entities: map[string]any{"light.absent": "on"}},
		"a device twice":   {Name: "Twice", Entities: map[string]any{parts.Lamp: "on"}, Snapshot: []string{parts.Lamp}},
		"no state":         {Name: "Dim", Entities: map[string]any{parts.Lamp: map[string]any{"brightness": true}}},
		"an unknown state": {Name: "Pressed", Snapshot: []string{parts.Unlatch}},
	} {
		verify.Same(t, name, parts.Verdict(second(h.Manager.CreateScene(t.Context(), owner, scene))), "invalid_fields")
	}
	verify.Same(t, "on record", h.Recorded(owner), nil)
}

func verdicts(outcomes []manage.Outcome) map[string]string {
	byID := map[string]string{}
	for _, outcome := range outcomes {
		byID[outcome.ID] = parts.Verdict(outcome.Err)
	}
	return byID
}

// Package parts puts the parts of home before a small simulated house, with no
// door in front, for the tests of their rules.
package parts

import (
	"context"
	"errors"
	"log/slog"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"

	"latchkey/internal/audit"
	"latchkey/internal/demo"
	"latchkey/internal/home"
	"latchkey/internal/home/automationgroup"
	"latchkey/internal/home/mirror"
	"latchkey/internal/home/webhook"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
	"latchkey/internal/store/storetest"
	"latchkey/test/harness/grants"
	"latchkey/test/harness/verify"
)

// What the house holds. Hidden things are in the study, and have that word in their ids.
const (
	Lamp      = "light.hall"       // In the hall.
	Lock      = "lock.front"       // In the hall.
	Unlatch   = "button.unlatch"   // On the lock's device.
	Pointer   = "sensor.brightest" // In the hall. Its attribute "source" names StudyLamp.
	StudyLamp = "light.study"
	BothLamps = "group.lamps" // Lamp and StudyLamp. It has no registry entry.
)

// House is a home that is connected until the test ends.
type House struct {
	*home.Home
	Core *demo.Home

	t     testing.TB
	audit *audit.Log
}

// Start returns a house of the test's own.
func Start(t testing.TB) *House {
	t.Helper()
	core := furnish()
	server := httptest.NewServer(core)
	t.Cleanup(server.Close)

	db, logger := storetest.Open(t), slog.New(slog.DiscardHandler)
	log, err := audit.Open(t.Context(), db, audit.Options{})
	verify.NoError(t, err)
	hooks, err := webhook.Open(t.Context(), db, log)
	verify.NoError(t, err)
	m := mirror.New(mirror.Options{URL: server.URL, Token: core.Token(), Logger: logger})
	h := home.New(home.Options{Mirror: m, Audit: log, Groups: automationgroup.New(db, log), Webhooks: hooks, Logger: logger})

	var running sync.WaitGroup
	for _, run := range []func(context.Context){log.Run, m.Run} {
		running.Go(func() { run(t.Context()) })
	}
	t.Cleanup(running.Wait)
	verify.NoError(t, m.WaitConnected(t.Context()))
	return &House{Home: h, Core: core, t: t, audit: log}
}

func furnish() *demo.Home {
	core := demo.New(demo.Options{Empty: true})
	core.PutArea(demo.Area{ID: "hall", Name: "Hall"})
	core.PutArea(demo.Area{ID: "study", Name: "Study"})
	core.PutDevice(demo.Device{ID: "door", Name: "Door", AreaID: "hall"})
	core.PutService("notify", "phone")
	for _, e := range []demo.Entity{
		{ID: Lamp, State: "off", Entry: &demo.Entry{AreaID: "hall"}},
		{ID: Lock, State: "locked", Entry: &demo.Entry{DeviceID: "door"}},
		{ID: Unlatch, State: "unknown", Entry: &demo.Entry{DeviceID: "door"}},
		{ID: Pointer, State: "1", Attributes: map[string]any{"source": StudyLamp}, Entry: &demo.Entry{AreaID: "hall"}},
		{ID: StudyLamp, State: "off", Entry: &demo.Entry{AreaID: "study"}},
		{ID: BothLamps, State: "off", Attributes: map[string]any{"entity_id": []string{Lamp, StudyLamp}}},
	} {
		core.PutEntity(e)
	}
	return core
}

// Key returns a caller with every scope and a grant as [grants.Of] reads it, which is also its id.
func Key(grant string) policy.Caller {
	return policy.Caller{Source: policy.SourceToken, ID: grant, Door: "test", Scopes: policy.AllScopes, Access: policy.Compile(grants.Of(grant))}
}

// Recorded returns a caller's audit rows, oldest first, each as its action and outcome.
func (h *House) Recorded(c policy.Caller) (told []string) {
	h.t.Helper()
	rows, _, err := h.audit.Query(h.t.Context(), audit.Filter{ActorID: c.ID})
	verify.NoError(h.t, err)
	for _, row := range slices.Backward(rows) {
		told = append(told, row.Action+" "+string(row.Outcome))
	}
	return told
}

// Verdict is "ok" for no error, and else the true code of a refusal, or the code of another problem.
func Verdict(err error) string {
	if err == nil {
		return "ok"
	}
	if refusal, ok := errors.AsType[*policy.Refusal](err); ok {
		return refusal.Code
	}
	return problem.Of(err).Code
}

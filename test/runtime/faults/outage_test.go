//go:build !quick

package faults

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"latchkey/test/harness/haclient"
	"latchkey/test/harness/hacore"
	"latchkey/test/harness/supervisor"
	"latchkey/test/harness/verify"
)

// The script writes its tag to Core's log, which outlasts a kill, and then keeps the call open.
const markScript = `
script:
  mark:
    mode: parallel
    max: 100
    fields: {tag: {}, seconds: {}}
    sequence:
      - action: system_log.write
        data: {level: warning, message: "ran <{{ tag }}>"}
      - delay: "{{ seconds }}"
`

func TestOutages(t *testing.T) {
	t.Parallel()
	core, err := hacore.Start(t.Context(), hacore.Options{YAML: markScript})
	verify.NoError(t, err)
	t.Cleanup(func() { _ = core.Close() })

	for _, c := range []struct {
		name string
		mode supervisor.Mode
	}{{"the socket hangs", supervisor.Hang}, {"502", supervisor.BadGateway}, {"auth_ok and then a close", supervisor.CloseAfterAuth}} {
		t.Run(c.name, func(t *testing.T) {
			proxy, err := supervisor.Start(t.Context(), supervisor.Options{CoreURL: core.URL, CoreToken: core.Token})
			verify.NoError(t, err)
			t.Cleanup(proxy.Close)
			checkOutage(t, core, proxy.Env(), c.mode == supervisor.Hang, func() { proxy.SetMode(c.mode) }, func() {
				rearrange(t, core, "in the outage")
				proxy.SetMode(supervisor.Normal)
			})
		})
	}
	t.Run("Core is killed", func(t *testing.T) {
		// A start undoes what rearrange did before the outage.
		checkOutage(t, core, map[string]string{"LATCHKEY_HA_URL": core.URL, "LATCHKEY_HA_TOKEN": core.Token}, false,
			func() { verify.NoError(t, core.Kill()) }, func() { verify.NoError(t, core.Restart(t.Context())) })
	})
}

func checkOutage(t *testing.T, core *hacore.Core, toCore map[string]string, silent bool, begin, end func()) {
	t.Helper()
	p := launch(t, t.TempDir(), toCore)
	crowd := gather(t, p)
	rearrange(t, core, "before")
	crowd.checkStates(t, core)

	marks := marker{t, core, p.admin(), p.admin().MustConnect(t)}
	cutShort := marks.call("cut short", 600)
	verify.Eventually(t, func() error { return marks.ran("cut short", 1) })
	stopKnocking := knock(t, p)
	begin()
	if silent {
		marks.failed(marks.call("unnoticed", 0)())
	}
	marks.failed(cutShort())
	p.waitForHealth(t, "disconnected")
	// Long enough for several attempts to reconnect.
	time.Sleep(2 * time.Second)
	marks.failed(marks.call("refused", 0)())
	end()
	p.waitForHealth(t, "connected")
	stopKnocking()

	crowd.checkStates(t, core)
	rearrange(t, core, "after")
	crowd.checkStates(t, core)
	verify.NoError(t, marks.call("after", 0)()...)
	verify.Eventually(t, func() error { return marks.ran("after", 1) })
	verify.NoError(t, marks.ran("cut short", 1), marks.ran("refused", 0), marks.ran("unnoticed", 0))
}

// rearrange changes one light, adds one and removes the one that it added before.
func rearrange(t *testing.T, core *hacore.Core, when string) {
	t.Helper()
	owner := core.Client()
	for id := range byID(statesOf(t, owner), "light.passing_") {
		verify.NoError(t, owner.JSON(t.Context(), http.MethodDelete, "/api/states/"+id, nil, nil))
	}
	verify.NoError(t,
		owner.JSON(t.Context(), http.MethodPost, "/api/states/light.passing_"+strings.ReplaceAll(when, " ", "_"), object{"state": "on"}, nil),
		owner.CallService(t.Context(), "light", "toggle", object{"entity_id": "light.kitchen_lights"}),
		owner.CallService(t.Context(), "switch", "toggle", object{"entity_id": "switch.ac"}))
}

// crowd is 200 subscribers that never reconnect, by the domain that each may read.
type crowd map[string][]*view

func gather(t *testing.T, p *program) crowd {
	t.Helper()
	c := crowd{}
	for i := range 20 {
		domain := []string{"light.", "switch."}[i%2]
		client := haclient.New(p.url, issue(t, p.admin(), object{"read": []string{domain + "*"}}).Wire)
		for range 5 {
			c[domain] = append(c[domain], followEntities(t, client), followEvents(t, client))
		}
	}
	return c
}

func (c crowd) checkStates(t *testing.T, core *hacore.Core) {
	t.Helper()
	verify.Eventually(t, func() error {
		truth := statesOf(t, core.Client())
		for domain, views := range c {
			want := byID(truth, domain)
			for _, v := range views {
				if v.catchUp(t); !reflect.DeepEqual(v.entities, want) {
					return verify.Equal("a subscriber's states", v.entities, want)
				}
			}
		}
		return nil
	})
}

// knock keeps coming as a new client, which must get in or get 503, and nothing else.
func knock(t *testing.T, p *program) (stop func()) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	var knocking sync.WaitGroup
	turnedAway := 0
	knocking.Go(func() {
		for ; ctx.Err() == nil; time.Sleep(100 * time.Millisecond) {
			client := p.admin()
			socket, socketErr := client.Connect(ctx)
			if socketErr == nil {
				socket.Close()
			}
			for _, err := range []error{socketErr, client.JSON(ctx, http.MethodGet, "/api/states/light.kitchen_lights", nil, nil)} {
				switch {
				case err == nil || ctx.Err() != nil:
				case strings.Contains(string(client.Received()), "503 Service Unavailable") && !errors.Is(err, haclient.ErrAuthInvalid):
					turnedAway++
				default:
					t.Errorf("a new client got %v", err)
				}
			}
			if strings.Contains(string(client.Received()), "401 Unauthorized") {
				t.Error("a new client got 401")
			}
		}
	})
	t.Cleanup(knocking.Wait)
	return func() {
		cancel()
		knocking.Wait()
		verify.NoError(t, verify.Equal("a new client met the outage", turnedAway > 0, true))
	}
}

// marker calls the script, and counts its runs.
type marker struct {
	t      *testing.T
	core   *hacore.Core
	client *haclient.Client
	socket *haclient.Socket
}

func (m marker) tag(door, name string) string { return m.t.Name() + " " + door + " " + name }

// call starts a call through each door, and returns a wait for their errors.
func (m marker) call(name string, seconds int) (wait func() []error) {
	errs := make([]error, 2)
	var calls sync.WaitGroup
	calls.Go(func() {
		errs[0] = m.client.CallService(m.t.Context(), "script", "mark", object{"tag": m.tag("rest", name), "seconds": seconds})
	})
	calls.Go(func() {
		errs[1] = m.socket.Call(m.t.Context(), object{
			"type": "call_service", "domain": "script", "service": "mark", "service_data": object{"tag": m.tag("socket", name), "seconds": seconds},
		}, nil)
	})
	return func() []error {
		calls.Wait()
		return errs
	}
}

func (m marker) failed(errs []error) {
	m.t.Helper()
	for _, err := range errs {
		if err == nil || !strings.Contains(err.Error(), "Home Assistant is not reachable") {
			m.t.Errorf("a call gave %v, want to hear that Home Assistant is not reachable", err)
		}
	}
}

func (m marker) ran(name string, want int) (err error) {
	log := m.core.Log()
	for _, door := range []string{"rest", "socket"} {
		line := fmt.Sprintf("ran <%s>", m.tag(door, name))
		err = errors.Join(err, verify.Equal(line, strings.Count(log, line), want))
	}
	return err
}

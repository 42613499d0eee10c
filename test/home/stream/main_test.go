package stream

import (
	"context"
	"fmt"
	"testing"
	"time"

	"latchkey/internal/demo"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

var (
	wholeHome = policy.Grant{Read: []string{policy.WholeHome}}
	kitchen   = policy.Grant{Read: []string{"area:kitchen"}}
)

func deadline(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	return ctx
}

// flat is a simulated home with two lights in the kitchen and one in the attic, behind a gateway.
type flat struct {
	*gatewaytest.Gateway
	house *demo.Home
	url   string
	t     *testing.T
	owner string
	marks int
}

func startFlat(t *testing.T) *flat {
	t.Helper()
	t.Parallel()
	f := &flat{t: t}
	f.house, f.url = gatewaytest.Simulate(t, demo.Options{Empty: true})
	for _, area := range []string{"kitchen", "attic"} {
		f.house.PutArea(demo.Area{ID: area, Name: area})
	}
	f.put("light.counter", "kitchen")
	f.put("light.table", "kitchen")
	f.put("light.attic", "attic")
	f.put(markID, "kitchen")
	f.Gateway = gatewaytest.Start(t, f.url, f.house.Token())
	f.owner = f.Token(t, wholeHome)
	return f
}

func (f *flat) put(id, area string) {
	f.house.PutEntity(demo.Entity{ID: id, State: "off", Entry: &demo.Entry{AreaID: area}})
}

const markID = "sensor.mark"

// mark changes an entity that every grant here reads, and waits until the gateway has that.
func (f *flat) mark() {
	f.t.Helper()
	f.marks++
	f.house.SetState(markID, fmt.Sprint(f.marks), nil)
	verify.NoError(f.t, haclient.New(f.URL, f.owner).WaitState(deadline(f.t), markID, fmt.Sprint(f.marks)))
}

// drain returns in brief all that a follower has been sent up to now.
func (f *flat) drain(s *follower) []string {
	f.t.Helper()
	f.mark()
	events := s.until(func(e event) bool { return e.DeviceID == markID && e.Current.State == fmt.Sprint(f.marks) })
	var briefs []string
	for _, e := range events {
		if e.DeviceID != markID {
			briefs = append(briefs, e.String())
		}
	}
	return briefs
}

// await waits until a path gives a status.
func await(t *testing.T, g *gatewaytest.Gateway, token, path string, status int) {
	t.Helper()
	verify.Eventually(t, func() error {
		reply, err := haclient.New(g.URL, token).Get(t.Context(), path)
		if err == nil && reply.Status != status {
			err = fmt.Errorf("%s: %s", path, reply)
		}
		return err
	})
}

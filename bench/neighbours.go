//go:build linux

package main

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"latchkey/internal/gateway"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
)

const (
	budgetMiB = 256
	// The calm client asks Core, and its sensors change, this often.
	calmInterval = 10 * time.Millisecond
	// leadIn lets a load get going before the calm client is timed.
	leadIn = time.Second
)

// street is a simulated home with a calm client, whose key reads the first flat, and a greedy one, whose key reads the rest.
type street struct {
	*estate
	calm, greedy token.Issued
}

func greedyGrant(more ...string) policy.Grant {
	return policy.Grant{Read: append(more, "sensor.*"), Deny: []string{"sensor." + roomID(0) + "_*", "sensor." + roomID(1) + "_*"}}
}

// calmTails are the calm client's p99 of each kind of work.
type calmTails struct{ read, history, event samples }

// neighbour is a greedy load, and what the calm client met beside it.
type neighbour struct {
	name string
	// press makes the load for as long as beside runs. It may note figures of its own.
	press func(s *street, ctx context.Context, n *neighbour, url string, beside func() error) error

	quiet, pressed calmTails
	peak           samples
	notes          []*note
}

type note struct {
	name, unit string
	target     *target
	samples
}

func (n *neighbour) note(name, unit string, t *target) *samples {
	for _, known := range n.notes {
		if known.name == name {
			return &known.samples
		}
	}
	n.notes = append(n.notes, &note{name: name, unit: unit, target: t})
	return &n.notes[len(n.notes)-1].samples
}

func (r *run) neighbours(ctx context.Context) error {
	if err := r.closeStand(); err != nil {
		return err
	}
	s := &street{estate: newEstate(1, withGreedyHistories)}
	defer s.server.Close()
	s.home.PutSilentSubscription("history/stream", "start_time", "entity_ids")
	if err := s.moveIn(ctx, r); err != nil {
		return err
	}
	for _, n := range greedyNeighbours() {
		if err := r.inTurn(func() error { return s.meet(ctx, n) }); err != nil {
			return fmt.Errorf("%s: %w", n.name, err)
		}
		r.report.section("A calm client beside %s", n.name)
		for _, kind := range []struct {
			name           string
			quiet, pressed samples
		}{{"a state", n.quiet.read, n.pressed.read}, {"a history", n.quiet.history, n.pressed.history}, {"an event", n.quiet.event, n.pressed.event}} {
			r.report.figure("p99 of "+kind.name+", when quiet", kind.quiet, "ms")
			r.report.judge("  "+kind.name+": beside it / quiet", kind.pressed.over(kind.quiet), "x", atMost(3))
		}
		r.report.judge("Peak resident memory", n.peak, "MiB", atMost(budgetMiB))
		for _, note := range n.notes {
			if note.target == nil {
				r.report.figure(note.name, note.samples, note.unit)
			} else {
				r.report.judge(note.name, note.samples, note.unit, *note.target)
			}
		}
	}
	return nil
}

func (s *street) moveIn(ctx context.Context, r *run) (err error) {
	if s.installation, err = r.install(s.server.URL, s.home.Token()); err != nil {
		return err
	}
	issued, err := s.issue(ctx,
		token.Spec{Name: "Calm", Grant: policy.Grant{Read: greedyGrant().Deny}},
		token.Spec{Name: "Greedy", Grant: greedyGrant(), Scopes: policy.DevicesRead | policy.TokensWrite})
	if err != nil {
		return err
	}
	s.calm, s.greedy = issued[0], issued[1]
	return s.withData(ctx, func(data *gateway.Data) error {
		_, err := data.Accounts.Create(ctx, gateway.Operator(), account.Profile{Username: "owner", GivenRole: policy.RoleAdmin}, rand.Text())
		return err
	})
}

// meet starts a gateway of its own, so that the peak of memory is this load's.
func (s *street) meet(ctx context.Context, n *neighbour) error {
	return s.serve(ctx, "neighbours", func(p *process) error {
		calm := endpoint{p.url, s.calm.Wire}
		return withCrowd(ctx, []endpoint{calm}, []string{`"type":"subscribe_entities"`}, func(c *crowd) error {
			if _, err := s.goAbout(ctx, calm, c, &n.quiet); err != nil {
				return err
			}
			err := n.press(s, ctx, n, p.url, func() error {
				events, err := s.goAbout(ctx, calm, c, &n.pressed)
				n.note("Events, none lost or repeated", "", nil).add(float64(events))
				return err
			})
			n.peak.add(p.pid().peakMiB())
			return err
		})
	})
}

// goAbout is the calm client. It reads a state, reads a history and follows changes, all at
// once. It fails on any refusal and on any lost event, and returns how many events it had.
func (s *street) goAbout(ctx context.Context, at endpoint, c *crowd, into *calmTails) (events int, err error) {
	from := time.Now().Add(leadIn)
	until := from.Add(s.span)
	var work errgroup.Group
	work.Go(func() error {
		return readSteadily(ctx, at, "/api/states/"+sensorID(0, 1), validInterval, from, until, &into.read)
	})
	work.Go(func() error {
		return readSteadily(ctx, at, historyOf(sensorID(0, 1)), calmInterval, from, until, &into.history)
	})

	var due []int
	timed := map[int]time.Duration{}
	for ; time.Now().Before(until) && ctx.Err() == nil; pause(ctx, calmInterval) {
		s.lastChange++
		if due = append(due, s.lastChange); time.Now().After(from) {
			timed[s.lastChange] = c.now()
		}
		s.home.SetState(sensorID(1, s.lastChange%roomSize), strconv.Itoa(s.lastChange), nil)
	}
	arrivals, err := c.collect(ctx, toEach(due))
	if err := errors.Join(err, work.Wait(), ctx.Err()); err != nil {
		return 0, fmt.Errorf("the calm client: %w", err)
	}
	var delays samples
	for _, a := range arrivals {
		if written, ok := timed[a.number]; ok {
			delays.addTime(a.at - written)
		}
	}
	if len(delays) == 0 {
		return 0, errors.New("no change was made in time: the machine is too busy")
	}
	into.event.add(delays.quantile(0.99))
	return len(arrivals), nil
}

func historyOf(id string) string { return "/api/history/period?filter_entity_id=" + id }

// readSteadily adds the p99 of the reads that end after from. Each must hold one state.
func readSteadily(ctx context.Context, at endpoint, path string, interval time.Duration, from, until time.Time, into *samples) error {
	client := &http.Client{Transport: &http.Transport{}, Timeout: haclient.Patience}
	defer client.CloseIdleConnections()
	var delays samples
	for ; len(delays) == 0 || time.Now().Before(until); pause(ctx, interval) {
		began := time.Now()
		status, reply, err := exchange(ctx, client, http.MethodGet, at, path, "")
		if err != nil {
			return err
		}
		if status != http.StatusOK || bytes.Count(reply, []byte(`"entity_id"`)) != 1 {
			return fmt.Errorf("GET %s got %d %s", path, status, reply)
		}
		if time.Now().After(from) {
			delays.addTime(time.Since(began))
		}
	}
	into.add(delays.quantile(0.99))
	return nil
}

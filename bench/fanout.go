//go:build linux

package main

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	burstChanges     = 500
	changesPerSecond = 20
)

// following runs use with count subscribers of the followed sensors.
func following(ctx context.Context, at endpoint, count int, use func(*crowd) error) error {
	subscribe := `"type":"subscribe_entities","entity_ids":["` + strings.Join(followedIDs(), `","`) + `"]`
	return withCrowd(ctx, slices.Repeat([]endpoint{at}, count), []string{subscribe}, use)
}

// atCore and atLatchkey return a measure of a crowd. No gateway runs during the first.
func (s *stand) atCore(ctx context.Context, count int, use func(*crowd) error) func() error {
	return func() error { return following(ctx, s.direct(), count, use) }
}

func (s *stand) atLatchkey(ctx context.Context, name string, use func(*crowd) error) func() error {
	return func() error {
		return s.serve(ctx, name, func(p *process) error {
			return following(ctx, endpoint{p.url, s.narrow.Wire}, subscribers, use)
		})
	}
}

// deliverBurst returns the time from the write to the last arrival.
func (s *stand) deliverBurst(ctx context.Context, c *crowd) (time.Duration, error) {
	numbers, began := s.nextChanges(burstChanges), c.now()
	if err := s.writeAtOnce(ctx, numbers); err != nil {
		return 0, err
	}
	arrivals, err := c.collect(ctx, toEach(numbers))
	if err != nil {
		return 0, err
	}
	return slices.MaxFunc(arrivals, func(a, b arrival) int { return cmp.Compare(a.at, b.at) }).at - began, nil
}

func (s *stand) burst(ctx context.Context) error {
	var core, latchkey, alone samples
	into := func(times *samples) func(*crowd) error {
		return func(c *crowd) error {
			took, err := s.deliverBurst(ctx, c)
			times.addTime(took)
			return err
		}
	}
	err := s.inTurn(s.atCore(ctx, subscribers, into(&core)), s.atLatchkey(ctx, "burst", into(&latchkey)), s.atCore(ctx, 1, into(&alone)))
	if err != nil {
		return err
	}
	deliveries := slices.Repeat(samples{1000 * burstChanges * subscribers}, s.rounds) // The times are milliseconds.
	s.report.section("%d changes at once to %d subscribers of %d entities, none lost", burstChanges, subscribers, followed)
	s.report.figure("Core", deliveries.over(core), "/s")
	s.report.figure("Latchkey", deliveries.over(latchkey), "/s")
	s.report.figure("The burst's time at Core", core, "ms")
	s.report.figure("Through Latchkey", latchkey, "ms")
	s.report.figure("At Core, for a single subscriber", alone, "ms")
	s.report.judge("Latchkey / Core", core.over(latchkey), "x", atLeast(10))
	return nil
}

// deliverSteadily makes each change on time, whether or not Core has answered the last,
// and returns how long each delivery took from the start of its write.
func (s *stand) deliverSteadily(ctx context.Context, c *crowd, span time.Duration) (delays samples, err error) {
	numbers := s.nextChanges(int(span.Seconds()) * changesPerSecond)
	written, began := make([]time.Duration, len(numbers)), c.now()
	var writing errgroup.Group
	for i, n := range numbers {
		pause(ctx, began+time.Duration(i)*time.Second/changesPerSecond-c.now())
		written[i] = c.now()
		writing.Go(func() error { return s.write(ctx, followedID(n), n) })
	}
	if err := writing.Wait(); err != nil {
		return nil, err
	}
	arrivals, err := c.collect(ctx, toEach(numbers))
	for _, a := range arrivals {
		delays.addTime(a.at - written[a.number-numbers[0]])
	}
	return delays, err
}

// tails holds each round's p50 and p99.
type tails struct{ p50, p99 samples }

func (t *tails) add(delays samples) {
	t.p50.add(delays.median())
	t.p99.add(delays.quantile(0.99))
}

func (s *stand) steady(ctx context.Context) error {
	var core, latchkey tails
	into := func(t *tails) func(*crowd) error {
		return func(c *crowd) error {
			// With fewer changes, the p99 would be that of a single one.
			delays, err := s.deliverSteadily(ctx, c, 4*s.span)
			if err == nil {
				t.add(delays)
			}
			return err
		}
	}
	if err := s.inTurn(s.atCore(ctx, subscribers, into(&core)), s.atLatchkey(ctx, "steady", into(&latchkey))); err != nil {
		return err
	}
	s.report.section("%d changes a second to those subscribers, from the write at Core to arrival", changesPerSecond)
	s.report.figure("Core, p50", core.p50, "ms")
	s.report.figure("Latchkey, p50", latchkey.p50, "ms")
	s.report.figure("Core, p99", core.p99, "ms")
	s.report.figure("Latchkey, p99", latchkey.p99, "ms")
	s.report.judge("Latchkey / Core, p50", latchkey.p50.over(core.p50), "x", atMost(1))
	s.report.judge("Latchkey / Core, p99", latchkey.p99.over(core.p99), "x", atMost(0.2))
	return nil
}

// workOfCore shows that Core does not notice how many clients Latchkey has.
func (s *stand) workOfCore(ctx context.Context) error {
	before, err := s.listeners(ctx)
	if err != nil {
		return err
	}
	var cpu, listeners [2]samples
	err = s.serve(ctx, "core", func(p *process) error {
		with := func(i, clients int) func() error {
			return func() error {
				return following(ctx, endpoint{p.url, s.narrow.Wire}, clients, func(c *crowd) error {
					spent, err := pid(s.core.PID()).cpuDuring(func() error {
						_, err := s.deliverSteadily(ctx, c, s.span)
						return err
					})
					now, countErr := s.listeners(ctx)
					cpu[i].addTime(spent)
					listeners[i].add(now - before)
					return cmp.Or(err, countErr)
				})
			}
		}
		return s.inTurn(with(0, 1), with(1, subscribers))
	})
	if err != nil {
		return err
	}
	s.report.section("Core's work behind Latchkey, at %d changes a second for %s", changesPerSecond, s.span)
	s.report.judge("Subscriptions at Core, with 1 client", listeners[0], "", atMost(1))
	s.report.judge(fmt.Sprintf("Subscriptions at Core, with %d", subscribers), listeners[1], "", atMost(1))
	s.report.figure("Core's CPU time, with 1 client", cpu[0], "ms")
	s.report.figure(fmt.Sprintf("Core's CPU time, with %d", subscribers), cpu[1], "ms")
	s.report.judge(fmt.Sprintf("With %d / with 1", subscribers), cpu[1].over(cpu[0]), "x", atMost(1.2))
	return nil
}

// listeners counts those on Core's bus that hear changes of state.
func (s *stand) listeners(ctx context.Context) (count float64, err error) {
	var events []struct {
		Event string  `json:"event"`
		Count float64 `json:"listener_count"`
	}
	err = s.core.Client().JSON(ctx, http.MethodGet, "/api/events", nil, &events)
	for _, e := range events {
		if e.Event == "*" || e.Event == "state_changed" {
			count += e.Count
		}
	}
	return count, err
}

//go:build linux

package main

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"latchkey/test/harness/haclient"
)

const growth = 10

// dashboard subscribes as real clients do: to states, and to notices that are filtered for each grant.
var dashboard = []string{
	`"type":"subscribe_events","event_type":"component_loaded"`,
	`"type":"subscribe_events","event_type":"service_registered"`,
	`"type":"subscribe_events","event_type":"entity_registry_updated"`,
	`"type":"subscribe_entities"`,
}

// costs are what one size of estate takes.
type costs struct {
	start, rest, join, withSockets       samples
	change, addition                     samples
	narrowList, fullList, call           samples
	auditPage, auditOfToken, listOfToken samples
}

func (r *run) scale(ctx context.Context) error {
	if err := r.closeStand(); err != nil {
		return err
	}
	var small, large costs
	var measures []func() error
	for _, size := range []struct {
		multiple int
		into     *costs
	}{{1, &small}, {growth, &large}} {
		e := newEstate(size.multiple)
		defer e.server.Close()
		if err := e.furnish(ctx, r); err != nil {
			return err
		}
		measures = append(measures, func() error { return e.measure(ctx, size.into) })
	}
	if err := r.inTurn(measures...); err != nil {
		return err
	}

	r.report.section("Ten times the size: from %d entities, %d sockets and tokens, and %d audit rows", homeSize, subscribers, auditRows)
	for _, row := range []struct {
		name, unit   string
		small, large samples
		// most is growth for what must grow with the size, and 2 for what must not.
		most float64
	}{
		{"Start, until it has the home", "ms", small.start, large.start, growth},
		{"Memory at rest", "MiB", small.rest, large.rest, growth},
		{"CPU to subscribe all sockets", "ms", small.join, large.join, growth},
		{"Memory with all sockets", "MiB", small.withSockets, large.withSockets, growth},
		{fmt.Sprintf("CPU for a change that %d may see", viewersPerFlat), "ms", small.change, large.change, 2},
		{"CPU for a new entity", "ms", small.addition, large.addition, growth},
		{fmt.Sprintf("A list of %d states", followed), "ms", small.narrowList, large.narrowList, 2},
		{"The list of all states", "ms", small.fullList, large.fullList, growth},
		{"A service call", "ms", small.call, large.call, 2},
		{"A page of the audit log", "ms", small.auditPage, large.auditPage, growth},
		{"A page of one token's audit rows", "ms", small.auditOfToken, large.auditOfToken, 2},
		{"A page of tokens", "ms", small.listOfToken, large.listOfToken, growth},
	} {
		r.report.figure(row.name, row.small, row.unit)
		r.report.figure("  at ten times the size", row.large, row.unit)
		r.report.judge("  growth of: "+row.name, row.large.over(row.small), "x", atMost(row.most))
	}
	return nil
}

func (e *estate) measure(ctx context.Context, into *costs) error {
	began := time.Now()
	return e.serve(ctx, "scale-"+strconv.Itoa(e.flats*followed), func(p *process) error {
		into.start.addTime(time.Since(began))
		pause(ctx, restTime)
		into.rest.add(p.pid().residentMiB())

		var endpoints []endpoint
		for _, viewer := range e.viewers {
			endpoints = append(endpoints, endpoint{p.url, viewer.Wire})
		}
		before := p.pid().cpuTime()
		err := withCrowd(ctx, endpoints, dashboard, func(c *crowd) error {
			into.join.addTime(p.pid().cpuTime() - before)
			if err := e.measureChanges(ctx, p, c, &into.change); err != nil {
				return err
			}
			into.withSockets.add(p.pid().residentMiB())
			return e.measureAdditions(ctx, p, c, &into.addition)
		})
		if err != nil {
			return err
		}
		pause(ctx, 2*time.Second) // The sockets close.
		return e.measureRequests(ctx, p, into)
	})
}

// measureChanges changes sensors all over the home, a few at a time.
func (e *estate) measureChanges(ctx context.Context, p *process, c *crowd, into *samples) error {
	const changes, atOnce = 5000, 20
	due := make([][]int, e.flats)
	spent, err := p.pid().cpuDuring(func() error {
		for i := range changes {
			e.lastChange++
			room := i * 37 % (2 * e.flats)
			due[room/2] = append(due[room/2], e.lastChange)
			e.home.SetState(sensorID(room, i%roomSize), strconv.Itoa(e.lastChange), nil)
			if i%atOnce == 0 {
				pause(ctx, 4*time.Millisecond)
			}
		}
		_, err := c.collect(ctx, func(viewer int) []int { return due[e.flatOf(viewer)] })
		return err
	})
	into.addTime(spent / changes)
	return err
}

// measureAdditions adds entities to the first flat, each after the last has reached its viewers.
func (e *estate) measureAdditions(ctx context.Context, p *process, c *crowd, into *samples) error {
	const additions = 10
	var added []string
	spent, err := p.pid().cpuDuring(func() error {
		for range additions {
			e.lastChange++
			sensor := sensorIn(0, fmt.Sprintf("sensor.new_%d", e.lastChange))
			sensor.State, added = strconv.Itoa(e.lastChange), append(added, sensor.ID)
			e.home.PutEntity(sensor)
			_, err := c.collect(ctx, func(viewer int) []int {
				if e.flatOf(viewer) == 0 {
					return []int{e.lastChange}
				}
				return nil
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
	into.addTime(spent / additions)
	for _, id := range added {
		e.home.RemoveEntity(id)
	}
	return err
}

func (e *estate) measureRequests(ctx context.Context, p *process, into *costs) error {
	owner, viewer := endpoint{p.url, e.owner.Wire}, e.viewers[len(e.viewers)/2]
	for _, request := range []struct {
		into  *samples
		at    endpoint
		path  string
		items int
	}{
		{&into.narrowList, endpoint{p.url, viewer.Wire}, "/api/states", followed},
		{&into.fullList, owner, "/api/states", e.flats*followed + 1},
		{&into.auditPage, owner, "/api/v1/audit?limit=50", 50},
		{&into.auditOfToken, owner, "/api/v1/audit?limit=50&actor=" + viewer.Token.KeyID, 50},
		{&into.listOfToken, owner, "/api/v1/api-tokens?limit=50", 50},
	} {
		delay, err := timeList(ctx, request.at, request.path, request.items)
		if err != nil {
			return err
		}
		request.into.add(delay)
	}
	delays, err := toggle(ctx, owner, lamp, callsPerRound)
	if err == nil {
		into.call.add(delays.median())
	}
	return err
}

// timeList returns the median milliseconds that a list takes to come. Its last reply must have that many items.
func timeList(ctx context.Context, at endpoint, path string, items int) (float64, error) {
	var delays samples
	var reply []byte
	for range 21 {
		began := time.Now()
		body, _, err := get(ctx, at, path)
		if err != nil {
			return 0, err
		}
		delays.addTime(time.Since(began))
		reply = body
	}
	var list []struct{}
	if err := haclient.Decode(reply, &list); err != nil || len(list) != items {
		return 0, fmt.Errorf("GET %s gave %d items, and not %d (%w)", path, len(list), items, err)
	}
	return delays.median(), nil
}

//go:build linux

package main

import (
	"context"
	"fmt"
	"reflect"

	"latchkey/test/harness/haclient"
)

// rates are replies a second.
type rates struct{ core, latchkey, bare samples }

func (s *stand) loading(ctx context.Context, into *samples, at endpoint, path string, states int) func() error {
	return func() error {
		rate, err := s.load(ctx, at, path, states, s.span)
		into.add(rate)
		return err
	}
}

// compare loads Core, Latchkey and a bare server that sends Latchkey's reply, and then takes any other measures.
func (s *stand) compare(ctx context.Context, latchkey endpoint, path string, states int, others ...func() error) (r rates, err error) {
	reply, header, err := get(ctx, latchkey, path)
	if err != nil {
		return r, err
	}
	err = s.withBare(ctx, cannedReply{header, reply}, func(bare string) error {
		return s.inTurn(append([]func() error{
			s.loading(ctx, &r.core, s.direct(), path, states),
			s.loading(ctx, &r.latchkey, latchkey, path, states),
			s.loading(ctx, &r.bare, endpoint{bare, latchkey.token}, path, states),
		}, others...)...)
	})
	if err == nil {
		s.report.section("GET %s, %d connections, %d bytes", path, connections, len(reply))
		s.report.figure("Core", r.core, "/s")
		s.report.figure("Latchkey", r.latchkey, "/s")
		s.report.figure("Bare server", r.bare, "/s")
	}
	return r, err
}

func (s *stand) readOne(ctx context.Context) error {
	return s.serve(ctx, "state", func(p *process) error {
		latchkey, path := endpoint{p.url, s.narrow.Wire}, "/api/states/"+followedID(7)
		if err := sameState(ctx, s.direct(), latchkey, path); err != nil {
			return err
		}
		r, err := s.compare(ctx, latchkey, path, 1)
		if err != nil {
			return err
		}
		s.report.judge("Latchkey / Core", r.latchkey.over(r.core), "x", atLeast(3.5))
		s.report.judge("Latchkey / bare server", r.latchkey.over(r.bare), "x", atLeast(0.7))
		return nil
	})
}

// sameState leaves out the context, whose user Latchkey withholds.
func sameState(ctx context.Context, core, latchkey endpoint, path string) error {
	var states [2]haclient.Object
	for i, at := range []endpoint{core, latchkey} {
		reply, _, err := get(ctx, at, path)
		if err == nil {
			err = haclient.Decode(reply, &states[i])
		}
		if err != nil {
			return err
		}
		delete(states[i], "context")
	}
	if !reflect.DeepEqual(states[0], states[1]) {
		return fmt.Errorf("%s is %v at Core, and %v at Latchkey", path, states[0], states[1])
	}
	return nil
}

func (s *stand) readAll(ctx context.Context) error {
	return s.serve(ctx, "states", func(p *process) error {
		const path = "/api/states"
		var narrow samples
		r, err := s.compare(ctx, endpoint{p.url, s.whole.Wire}, path, homeSize,
			s.loading(ctx, &narrow, endpoint{p.url, s.narrow.Wire}, path, followed))
		if err != nil {
			return err
		}
		s.report.figure(fmt.Sprintf("Latchkey, with a token for %d", followed), narrow, "/s")
		s.report.figure("Latchkey / Core", r.latchkey.over(r.core), "x")
		s.report.judge("Latchkey / bare server", r.latchkey.over(r.bare), "x", atLeast(0.75))
		s.report.judge(fmt.Sprintf("The token for %d / Core's full list", followed), narrow.over(r.core), "x", atLeast(40))
		return nil
	})
}

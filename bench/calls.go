//go:build linux

package main

import (
	"context"
	"fmt"
	"net/url"
	"strconv"
	"time"
)

// callsPerRound is even, so that the lamp ends as it began.
const callsPerRound = 1000

// toggle calls light.toggle again and again, each time after the last result, and returns how long each took.
func toggle(ctx context.Context, at endpoint, id string, times int) (delays samples, err error) {
	s, err := dial(ctx, at)
	if err != nil {
		return nil, err
	}
	defer s.conn.Close()
	command := fmt.Sprintf(`"type":"call_service","domain":"light","service":"toggle","target":{"entity_id":%q}`, id)
	for range times {
		began := time.Now()
		if err := s.call(command); err != nil {
			return nil, err
		}
		delays.addTime(time.Since(began))
	}
	return delays, nil
}

func auditedCalls(ctx context.Context, auditor endpoint, keyID string) (int, error) {
	query := url.Values{"actor": {keyID}, "action": {"call_service"}, "outcome": {"allowed"}, "limit": {"1"}}
	_, header, err := get(ctx, auditor, "/api/v1/audit?"+query.Encode())
	if err != nil {
		return 0, err
	}
	return strconv.Atoi(header.Get("X-Total-Count"))
}

func (s *stand) call(ctx context.Context) error {
	var core, beside, latchkey tails
	measure := func(into *tails, at endpoint) error {
		delays, err := toggle(ctx, at, lamp, callsPerRound)
		if err == nil {
			into.add(delays)
		}
		return err
	}
	err := s.inTurn(
		// No gateway runs now, so Core has nobody to send the call's events to.
		func() error { return measure(&core, s.direct()) },
		func() error {
			return s.serve(ctx, "call", func(*process) error { return measure(&beside, s.direct()) })
		},
		func() error {
			return s.serve(ctx, "call", func(p *process) error {
				if err := measure(&latchkey, endpoint{p.url, s.switcher.Wire}); err != nil {
					return err
				}
				rows, err := auditedCalls(ctx, endpoint{p.url, s.auditor.Wire}, s.switcher.Token.KeyID)
				if made := len(latchkey.p50) * callsPerRound; err == nil && rows != made {
					return fmt.Errorf("%d calls have %d audit rows", made, rows)
				}
				return err
			})
		})
	if err != nil {
		return err
	}
	s.report.section("A service call over WebSocket, with its audit row")
	s.report.figure("Core, p50", core.p50, "ms")
	s.report.figure("Core, while it sends events to Latchkey", beside.p50, "ms")
	s.report.figure("Latchkey, p50", latchkey.p50, "ms")
	s.report.judge("Latchkey / Core", latchkey.p50.over(core.p50), "x", atMost(1.5))
	return nil
}

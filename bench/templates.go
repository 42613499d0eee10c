//go:build linux

package main

import (
	"context"
	"fmt"
	"net/http"
)

func (s *stand) templates(ctx context.Context) error {
	return s.serve(ctx, "templates", func(p *process) error {
		for _, each := range []struct{ name, token, text string }{
			{"one state", s.narrow.Wire, "{{ states('" + followedID(7) + "') | float(0) | round(1) }} W"},
			{fmt.Sprintf("%d entities", homeSize), s.whole.Wire, "{{ states | selectattr('state', 'eq', 'unavailable') | list | count }} of {{ states | count }}"},
		} {
			body := fmt.Sprintf(`{"template":%q}`, each.text)
			status, want, err := exchange(ctx, s.writes, http.MethodPost, s.direct(), "/api/template", body)
			if err != nil || status != http.StatusOK {
				return fmt.Errorf("%s at Core: %d %s (%w)", each.text, status, want, err)
			}
			posting := func(into *samples, at endpoint) func() error {
				return func() error {
					rate, err := s.wrk(ctx, at, "/api/template", s.span, string(want), "0", body)
					into.add(rate)
					return err
				}
			}
			var r rates
			if err := s.inTurn(posting(&r.core, s.direct()), posting(&r.latchkey, endpoint{p.url, each.token})); err != nil {
				return err
			}
			s.report.section("POST /api/template over %s, %d connections", each.name, connections)
			s.report.figure("Core", r.core, "/s")
			s.report.figure("Latchkey", r.latchkey, "/s")
			s.report.judge("Latchkey / Core", r.latchkey.over(r.core), "x", atLeast(5))
		}
		return nil
	})
}

//go:build !quick

package protocol

import (
	"encoding/json"
	"testing"
)

func TestTemplates(t *testing.T) {
	onBoth(t, func(s *session) {
		s.request("POST", "/api/states/jar.left", `{"state":"21.5","attributes":{"kinds":["a",1],"full":true}}`)
		s.request("POST", "/api/states/jar.right", `{"state":"on"}`)
		for template, want := range map[string]string{
			`plain`:                                 "plain",
			`{{ states('jar.left') }}`:              "21.5",
			`{{ states("jar.left") | int }} °C`:     "21 °C",
			`{{ states('jar.right') | float(0) }}`:  "0",
			`{{ states('jar.missing') | upper }}`:   "UNKNOWN",
			`{{ states.jar.right.state }}`:          "on",
			`{{ is_state('jar.right', 'on') }}`:     "True",
			`{{ state_attr('jar.left', 'kinds') }}`: "['a', 1]",
			`{{ state_attr('jar.left', 'none') }}`:  "None",
			`{{ states.jar | list | length }}`:      "2",
			`{{ states.jar|selectattr('state','equalto','on')|list|length }} / {{ states.jar|list|count }}`: "1 / 2",
		} {
			quoted, err := json.Marshal(template)
			s.must(err)
			s.want(template, string(s.request("POST", "/api/template", `{"template":`+string(quoted)+`}`).Body), want)
			first, err := s.subscribe(`{"type":"render_template","template":` + string(quoted) + `}`).Next(t.Context())
			s.must(err)
			s.note(template, s.decode(first.Event))
		}
	})
}

func TestTemplateFollowsItsEntity(t *testing.T) {
	onBoth(t, func(s *session) {
		s.request("POST", "/api/states/pot.one", `{"state":"cold"}`)
		subscription := s.subscribe(`{"type":"render_template","template":"{{ states('pot.one') }}"}`)
		for _, step := range []struct{ write, want string }{{"", "cold"}, {`{"state":"hot"}`, "hot"}} {
			if step.write != "" {
				s.request("POST", "/api/states/pot.one", `{"state":"cold","attributes":{"lid":true}}`)
				s.request("POST", "/api/states/pot.one", step.write)
			}
			message, err := subscription.Next(t.Context())
			s.must(err)
			s.want("result", at(s.decode(message.Event), "result"), step.want)
		}
	})
}

func TestBrokenTemplateIsSilentUnlessAsked(t *testing.T) {
	onBoth(t, func(s *session) {
		silent := s.subscribe(`{"type":"render_template","template":"{{ no_such_function() }}"}`)
		reported, err := s.subscribe(`{"type":"render_template","template":"{{ no_such_function() }}","report_errors":true}`).Next(t.Context())
		s.must(err)
		s.note("report", shape(s.decode(reported.Event)))
		s.want("events without report_errors", len(s.events(silent)), 0)
	})
}

//go:build !quick

package access

import (
	"strings"
	"testing"

	"latchkey/internal/audit"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/grants"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

func TestAuditRows(t *testing.T) {
	s := onCore(t)
	const grant = "control area:kitchen, group.mixed, script.fail; deny light.ceiling_lights; set sensor.audited; fire ring"
	refused := func(action, subject, entity, code, kind, value string) audit.Entry {
		return audit.Entry{
			Action: action, Subject: subject, Entities: strings.Fields(entity),
			Outcome: audit.Refused, Code: code, MissingKind: kind, MissingValue: value,
		}
	}
	changed := func(action, subject, entity string, outcome audit.Outcome) audit.Entry {
		return audit.Entry{Action: action, Subject: subject, Entities: strings.Fields(entity), Outcome: outcome}
	}
	const call, marker = "call_service", fixture.Marker
	for _, tc := range []struct {
		line string
		want audit.Entry
		// reason is part of the row's. The context of a change is that of the state of contextOf.
		reason, contextOf string
	}{
		{`POST /api/services/light/toggle {"area_id":"kitchen"}`, changed(call, "light.toggle", fixture.KitchenLight, audit.Allowed), "", fixture.KitchenLight},
		{`call_service "domain":"LIGHT","service":"toggle","target":{"entity_id":"all"}`, changed(call, "light.toggle", fixture.HiddenLight+" "+fixture.KitchenLight, audit.Allowed), "", fixture.KitchenLight},
		{`POST /api/states/sensor.audited {"state":"1"}`, changed("set_state", "", "sensor.audited", audit.Allowed), "", "sensor.audited"},
		{`DELETE /api/states/sensor.audited`, changed("delete_state", "", "sensor.audited", audit.Allowed), "", ""},
		{`POST /api/services/script/fail`, changed(call, "script.fail", fixture.FailingScript, audit.Failed), fixture.MarkerText, ""},

		{`POST /api/services/light/toggle {"entity_id":"` + marker + `"}`, refused(call, "light.toggle", marker, "not_granted", "control", marker), "outside the grant", ""},
		{`POST /api/services/light/toggle {"entity_id":"light.absent"}`, refused(call, "light.toggle", "light.absent", "no_such_entity", "", ""), "does not exist", ""},
		{`POST /api/services/light/toggle {"entity_id":"light.ceiling_lights"}`, refused(call, "light.toggle", fixture.CeilingLight, "denied", "", ""), "deny list", ""},
		{`POST /api/services/lock/unlock {"entity_id":"lock.back_door","code":"9753"}`, refused(call, "lock.unlock", fixture.WrapperLock, "guarded", "control", fixture.WrapperLock), "guarded", ""},
		{`POST /api/services/light/toggle {"entity_id":"group.mixed"}`, refused(call, "light.toggle", fixture.MarkerGroup, "group", "control", marker), marker, ""},
		{`POST /api/services/notify/household {"message":"Hello"}`, refused(call, "notify.household", "", "not_granted", "services", "notify.household"), "services list", ""},
		{`POST /api/states/sensor.other {"state":"1"}`, refused("set_state", "", "sensor.other", "not_granted", "set", "sensor.other"), "set list", ""},
		{`POST /api/template {"template":"{{ issues() }}"}`, refused("render_template", "", "", "not_granted", "templates", "{{ issues() }}"), "cannot evaluate issues", ""},
		{`POST /api/template {"template":"{{ issues() }}","variables":{"a":1}}`, refused("render_template", "", "", "unsupported", "", ""), "without variables", ""},
		{`POST /api/template {"template":"{{ states.` + marker + ` }}"}`, refused("render_template", "", marker, "not_granted", "read", marker), "outside the grant", ""},
		{`GET /api/states/` + marker, refused("read_state", "", marker, "not_granted", "read", marker), "outside the grant", ""},
		{`GET /api/history/period?filter_entity_id=` + marker, refused("read_history", "", marker, "not_granted", "read", marker), "outside the grant", ""},
		{`GET /api/camera_proxy/` + fixture.Camera, refused("read_picture", "", fixture.Camera, "not_granted", "read", fixture.Camera), "outside the grant", ""},
		{`subscribe_entities "entity_ids":["` + marker + `"]`, refused("subscribe", "", marker, "not_granted", "read", marker), "outside the grant", ""},
		{`subscribe_events "event_type":"ring"`, refused("subscribe", "ring", "", "not_granted", "events", "ring"), "events list", ""},
		{`fire_event "event_type":"knock"`, refused("fire_event", "knock", "", "not_granted", "fire", "knock"), "fire list", ""},
		{`execute_script`, refused("command", "execute_script", "", "unsupported", "", ""), "command", ""},
	} {
		key := s.keyFor(t, token.Spec{Name: "Hall tablet", Grant: grants.Of(grant)})
		key.ask(t, tc.line)
		rows := s.rows(t, audit.Filter{ActorID: key.keyID})
		if len(rows) != 1 || !strings.Contains(rows[0].Reason, tc.reason) {
			t.Errorf("%s is on record as %+v; want one row, with %q", tc.line, rows, tc.reason)
			continue
		}
		want := tc.want
		want.Actor = audit.Actor{Source: string(policy.SourceToken), ID: key.keyID, Name: "Hall tablet", Address: "127.0.0.1"}
		want.Door, want.Reason = map[bool]string{true: "rest", false: "websocket"}[strings.Contains(tc.line, " /api/")], rows[0].Reason
		if tc.contextOf != "" {
			want.ContextID = textsOf(s.owner.state(t, tc.contextOf).Context["id"])[0]
		}
		verify.SameInAnyOrder(t, tc.line, rows[0].Entry, want)
	}

	t.Run("a fired event has Core's context", func(t *testing.T) {
		key, rings := s.key(t, grant), s.owner.subscribe(t, `"type":"subscribe_events","event_type":"ring"`)
		key.request(t, "POST /api/events/ring")
		message, err := rings.Next(t.Context())
		verify.NoError(t, err)
		var event struct{ Context struct{ ID string } }
		verify.NoError(t, haclient.Decode(message.Event, &event))
		if rows := s.rows(t, audit.Filter{ContextID: event.Context.ID}); len(rows) != 1 || rows[0].Actor.ID != key.keyID || rows[0].Subject != "ring" {
			t.Errorf("the rows of %s are %+v", message, rows)
		}
	})
	t.Run("reads that are allowed make no row", func(t *testing.T) {
		key := s.key(t, "read todo.*")
		key.request(t, "GET /api/states")
		key.mustCall(t, `todo.get_items? "entity_id":"all"`)
		verify.SameInAnyOrder(t, "rows", s.rows(t, audit.Filter{ActorID: key.keyID}), nil)
	})
	t.Run("the log shows a narrow auditor nothing hidden", func(t *testing.T) {
		for grant, leaks := range map[string]bool{"read *; deny area:" + fixture.MarkerArea: false, "read *": true} {
			auditor := s.keyFor(t, token.Spec{Grant: grants.Of(grant), Scopes: policy.AuditRead})
			log := auditor.request(t, "GET /api/v1/audit?limit=500").Body
			if leak := fixture.Leak(log); (leak != "") != leaks || !strings.Contains(string(log), fixture.WrapperLock) || strings.Contains(string(log), `"9753`) {
				t.Errorf("under %q the log has the marker at %q: %.300s", grant, leak, log)
			}
		}
	})
}

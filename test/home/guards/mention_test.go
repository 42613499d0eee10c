//go:build !quick

package guards

import (
	"net/http"
	"testing"

	"latchkey/internal/policy"
	"latchkey/test/harness/verify"
)

func (s *stage) write(id string, attributes object) {
	s.t.Helper()
	verify.NoError(s.t, s.owner.JSON(s.t.Context(), http.MethodPost, "/api/states/"+id, object{"state": "on", "attributes": attributes}, new(any)))
	s.settle()
}

func TestAHiddenEntityOfAnyDomainIsConcealedOnEveryRoad(t *testing.T) {
	s := newStage(t)
	const hidden, host = "emitter.attic", "example.org"
	s.write(hidden, object{})
	s.write("switch.remote", object{"via": hidden, "site": host})
	for grant, want := range map[string]string{"read *": hidden, "read switch.remote": "!" + hidden} {
		k := s.keyWith(grant+"; control script.tell_via; events sent", policy.DevicesRead|policy.DevicesWrite|policy.AuditRead)
		s.expect(k.ask("GET /api/states/switch.remote"), want, host)
		s.expect(k.ask("GET /api/v1/devices/switch.remote"), want, host)
		s.expect(k.ask("POST /api/services/script/tell_via?return_response {}"), want, host)

		events := k.MustConnect(t).MustSubscribe(t, object{"type": "subscribe_events", "event_type": "sent"})
		verify.NoError(t, s.owner.JSON(t.Context(), http.MethodPost, "/api/events/sent", object{"via": hidden, "site": host}, new(any)))
		event, err := events.Next(t.Context())
		verify.NoError(t, err)
		s.expect(event.String(), want, host)

		for _, text := range []string{hidden, host} {
			s.atCore("logbook.log", object{"name": "Remote", "entity_id": "switch.remote", "message": "sent by " + text})
		}
		for _, path := range []string{"history/period?filter_entity_id=switch.remote", "logbook?entity=switch.remote"} {
			verify.Eventually(t, func() error { return holds(k.ask("GET /api/%s", path), host) })
			s.expect(k.ask("GET /api/%s", path), want)
		}

		// The refusal of a template is on record with its text.
		s.key("read sun.sun").ask(`POST /api/template {"template":"{{ states.%s }}{{ issues() }}"}`, hidden)
		s.expect(k.ask("GET /api/v1/audit"), "template", want)
	}
}

func TestAnErrorThatNamesAHiddenEntityIsWithheld(t *testing.T) {
	s := newStage(t)
	s.write("gadget.cellar", object{})
	socket := s.key("control select.speed").MustConnect(t)
	for name, want := range map[string]string{"gadget.cellar": "!gadget.cellar", "example.org": "example.org"} {
		reply, err := socket.Command(t.Context(), object{
			"type": "call_service", "domain": "select", "service": "select_option",
			"service_data": object{"entity_id": "select.speed", "option": "by " + name},
		})
		verify.NoError(t, err)
		s.expect(reply.String(), "service_validation_error", want)
	}
}

func TestAnEntityThatAppearsAfterItsMentionIsConcealed(t *testing.T) {
	s := newStage(t)
	const hidden, missing = "infrared.hall_blaster", "infrared.never_made"
	s.write("switch.television", object{"via": hidden, "spare": missing})
	k := s.key("read switch.television")
	snapshot := func() string {
		event, err := k.MustConnect(t).MustSubscribe(t, object{"type": "subscribe_entities"}).Next(t.Context())
		verify.NoError(t, err)
		return event.String()
	}
	// This subscription stays open, so the next one shares its view.
	s.expect(snapshot(), hidden)
	s.write(hidden, object{})
	s.expect(snapshot(), "switch.television", "!"+hidden, "!"+missing)
	s.expect(k.ask("GET /api/states"), "switch.television", "!"+hidden, "!"+missing)
}

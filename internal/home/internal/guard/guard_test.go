package guard

import (
	"testing"

	"latchkey/internal/home/internal/hass"
	"latchkey/internal/policy"
)

func panics(send func()) (did bool) {
	defer func() { _, did = recover().(string) }()
	send()
	return false
}

func TestAChangeIsNotTakenForAQuestion(t *testing.T) {
	for name, changes := range map[string]bool{
		"call_service": true, "fire_event": true, "execute_script": true, "config/area_registry/create": true,
		"config_entries/disable": true, "recorder/clear_statistics": true, "webhook/handle": true,
		"get_services_for_target": false, "update/release_notes": false, "homeassistant/expose_entity/list": false, "render_template": false,
	} {
		if refused := panics(func() { question(hass.Command{"type": name}) }); refused != changes {
			t.Errorf("%s: refused is %t", name, refused)
		}
	}
	call := hass.Command{"type": ActionCall}
	for road, send := range map[string]func(){
		"Guard.Ask":      func() { _, _ = new(Guard).Ask(t.Context(), policy.Caller{}, call) },
		"Line.Ask":       func() { _, _ = new(Line).Ask(t.Context(), call) },
		"Line.Subscribe": func() { new(Line).Subscribe(call, hass.Handlers{}) },
		"a past change":  func() { _, _ = (&Change{finished: true}).Command(t.Context(), call) },
	} {
		if !panics(send) {
			t.Errorf("%s took a call", road)
		}
	}
}

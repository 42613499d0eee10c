package homeapi

import (
	"latchkey/test/harness/fixture"
)

// noting returns an automation that writes text to fixture.InputText at an event of its own name.
func noting(id, text string) object {
	return object{
		"id": id, "alias": id, "triggers": []object{{"trigger": "event", "event_type": id}},
		"actions": []object{{"action": "input_text.set_value", "target": object{"entity_id": fixture.InputText}, "data": object{"value": text}}},
	}
}

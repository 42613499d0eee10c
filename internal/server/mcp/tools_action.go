package mcp

import (
	"slices"

	"latchkey/internal/home/call"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const maxOptions = 40

type actionsInput struct {
	ID string `json:"entity_id,omitempty"`
	Paging
}

type action struct {
	Name     string  `json:"action"`
	ReadOnly bool    `json:"read_only,omitempty" jsonschema:"It only answers, so query_entity can run it"`
	Fields   []field `json:"fields,omitempty"`
}

type field struct {
	Name        string   `json:"name"`
	Required    bool     `json:"required,omitempty"`
	Kind        string   `json:"kind,omitempty" jsonschema:"Home Assistant's selector, such as number, text, select or color_rgb"`
	Min         *float64 `json:"min,omitempty"`
	Max         *float64 `json:"max,omitempty"`
	Unit        string   `json:"unit,omitempty"`
	Options     []string `json:"options,omitempty"`
	MoreOptions int      `json:"more_options,omitempty"`
	Example     string   `json:"example,omitempty"`
}

type actionsOutput struct {
	Actions []action `json:"actions"`
	Note    string   `json:"note,omitempty"`
	Page
}

func (d *door) actions(r request, in actionsInput) (out actionsOutput, err error) {
	actions, err := d.calls.Actions(r.caller, in.ID)
	if err != nil {
		return out, err
	}
	out.Actions, out.Page = pageOf(actions, in.Paging, func(a call.Action) action {
		shown := action{Name: a.Name, ReadOnly: a.ReadOnly}
		for _, f := range a.Fields {
			shown.Fields = append(shown.Fields, fieldOf(f))
		}
		return shown
	})
	if len(actions) > 0 {
		return out, nil
	}
	if err := r.caller.Need(policy.DevicesWrite); err != nil {
		out.Note = "This key only reads. " + err.Error()
	} else if in.ID == "" {
		out.Note = "This key's services list names no action. Give an entity_id to see what it can do with that."
	} else if device, _ := d.reader.Device(r.caller, in.ID); !device.Controllable {
		out.Note = "This key may see the entity but not control it. The key's owner can add it to its control list."
	}
	return out, nil
}

func fieldOf(f call.ActionField) field {
	shown := field{Name: shorten(f.Name), Required: f.Required, Kind: f.Kind, Min: f.Min, Max: f.Max, Unit: shorten(f.Unit)}
	for _, option := range f.Options[:min(len(f.Options), maxOptions)] {
		shown.Options = append(shown.Options, shorten(option))
	}
	shown.MoreOptions = len(f.Options) - len(shown.Options)
	if shown.Example = shorten(string(f.Example)); f.Example.Kind() == '"' {
		shown.Example = shorten(wire.Text(f.Example))
	}
	return shown
}

// dataOf reads the data as the client wrote it, since the SDK's copy has made every number a float.
func dataOf(r request) map[string]any {
	value, _ := wire.DecodeInput(wire.Member(r.arguments, "data")) // The whole message has passed the same check.
	data, _ := value.(map[string]any)
	return data
}

// Answer is what an action responded.
type Answer struct {
	Response map[string]any `json:"response,omitempty"`
	Note     string         `json:"note,omitempty"`
}

func answerOf(result call.Result) (answer Answer) {
	if len(result.Response) > maxResponseBytes {
		answer.Note = "The action ran, but its response is too large to show. Ask for less, such as a shorter period."
	} else {
		answer.Response, _ = valueOf(result.Response).(map[string]any)
	}
	return answer
}

type queryInput struct {
	Action string         `json:"action" jsonschema:"Such as weather.get_forecasts"`
	ID     string         `json:"entity_id"`
	Data   map[string]any `json:"data,omitempty" jsonschema:"The action's fields, such as {\"type\": \"daily\"}"`
}

func (d *door) query(r request, in queryInput) (Answer, error) {
	result, _, err := d.calls.Perform(r.ctx, r.caller, call.Performance{
		Action: in.Action, Entities: []string{in.ID}, Data: dataOf(r), ReadOnly: true,
	})
	return answerOf(result), err
}

type performInput struct {
	Action string         `json:"action" jsonschema:"Such as light.turn_on"`
	IDs    []string       `json:"entity_ids,omitempty" jsonschema:"The entities to act on"`
	Area   string         `json:"area,omitempty" jsonschema:"An area's name or id, to act on all in it that suits the action and that this key controls"`
	Data   map[string]any `json:"data,omitempty" jsonschema:"The action's fields, such as {\"brightness_pct\": 40}"`
}

type performOutput struct {
	Changed     []Entity `json:"changed" jsonschema:"The entities that changed while the action ran, as they are now"`
	MoreChanged int      `json:"more_changed,omitempty"`
	Unchanged   []Entity `json:"unchanged,omitempty" jsonschema:"Those named that have not: already so, unavailable, or slow to report"`
	Answer
}

func (d *door) perform(r request, in performInput) (out performOutput, err error) {
	performance := call.Performance{Action: in.Action, Entities: in.IDs, Data: dataOf(r)}
	if in.Area != "" {
		if performance.Area, err = d.areaID(r, in.Area); err != nil {
			return out, err
		}
	}
	result, states, err := d.calls.Perform(r.ctx, r.caller, performance)
	if err != nil {
		return out, err
	}
	var changed []string
	for _, state := range states {
		changed = append(changed, state.ID)
	}
	slices.Sort(changed)
	changed = slices.Compact(changed)
	out.Answer, out.MoreChanged = answerOf(result), max(0, len(changed)-defaultLimit)
	out.Changed = d.entitiesOf(r, changed[:len(changed)-out.MoreChanged])
	out.Unchanged = slices.DeleteFunc(d.entitiesOf(r, in.IDs), func(e Entity) bool { return slices.Contains(changed, e.ID) })
	return out, nil
}

// entitiesOf leaves out what has gone meanwhile: the action has run, so that is no failure.
func (d *door) entitiesOf(r request, ids []string) []Entity {
	entities := []Entity{}
	for _, id := range ids {
		if device, err := d.reader.Device(r.caller, id); err == nil {
			entities = append(entities, entityOf(device))
		}
	}
	return entities
}

package manage

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"time"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/optionform"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// maxFlowSteps ends a flow that goes round in circles.
const maxFlowSteps = 30

// flow is an options flow that is open in Core. It is at a form, at a menu, or has saved.
type flow struct {
	// change is nil for a look at the first form, which answers nothing.
	change *guard.Change
	id     string
	// menu are the choices that are still to be taken.
	menu  []string
	steps int

	form    optionform.Form
	isLast  bool
	choices []string
	saved   bool
}

// inFlow opens a plugin's options flow, and closes it again unless it has saved.
func (m *Manager) inFlow(ctx context.Context, change *guard.Change, p Plugin, menu []string, use func(*flow) error) error {
	// A flow whose id we never hear would stay open, so a client that leaves cuts nothing short.
	lasting, cancel := context.WithTimeout(context.WithoutCancel(ctx), changeTimeout)
	defer cancel()
	f := &flow{change: change, menu: menu}
	err := f.arrive(m.guard.OpenOptions(lasting, p.ID))
	if err == nil {
		err = use(f)
	}
	if f.id != "" && !f.saved {
		closing, cancel := context.WithTimeout(lasting, 10*time.Second)
		defer cancel()
		m.guard.CloseOptions(closing, f.id)
	}
	return err
}

func (f *flow) answer(ctx context.Context, values any) error {
	if f.steps++; f.steps >= maxFlowSteps {
		return homeerr.NewConflict(homeerr.CodeNotSupported, "This plugin's forms do not come to an end. Change its options in Home Assistant.")
	}
	return f.arrive(f.change.Do(ctx, hass.Request{Method: http.MethodPost, Path: guard.OptionsPath + "/" + f.id, Body: values}))
}

// arrive takes up the step that Core has replied with.
func (f *flow) arrive(reply hass.Response, err error) error {
	if err != nil {
		return err
	}
	member := func(key string) wire.Raw { return wire.Member(reply.Body, key) }
	if id := wire.Text(member("flow_id")); id != "" {
		f.id = id
	}
	if faults := flowFaults(member("errors")); len(faults) > 0 {
		return invalidOptions(faults)
	}
	if reply.Status != http.StatusOK {
		return homeerr.NewCoreStatus(reply.Status, wire.Text(member("message")))
	}
	f.form, f.choices, f.isLast = nil, nil, member("last_step").Kind() == 't'
	switch wire.Text(member("type")) {
	case "form":
		f.form = optionform.Parse(member("data_schema"))
	case "menu":
		f.choices = menuChoices(member("menu_options"))
	case "create_entry":
		f.saved, f.isLast = true, true
	case "abort":
		return homeerr.NewConflict(homeerr.CodeWrongState, "The plugin ended the change, giving the reason "+wire.Text(member("reason"))+".")
	default:
		return homeerr.NewConflict(homeerr.CodeNotSupported, "This step needs a person at Home Assistant's own screen. Change the options there.")
	}
	return nil
}

// flowFaults reads a step's errors: a text for each field, or several for the whole form.
func flowFaults(errors wire.Raw) []policy.Fault {
	var faults []policy.Fault
	for field, reason := range wire.Members(errors) {
		reasons := []wire.Raw{reason}
		if reason.Kind() == '[' {
			reasons = slices.Collect(wire.Items(reason))
		}
		for _, reason := range reasons {
			for _, inner := range flowFaults(reason) {
				faults = append(faults, policy.Fault{Field: field + "." + inner.Field, Reason: inner.Reason})
			}
			if text := wire.Text(reason); text != "" {
				faults = append(faults, policy.Fault{Field: field, Reason: optionform.MaskLinks(text)})
			}
		}
	}
	return faults
}

// menuChoices reads a list of ids, or ids with their labels.
func menuChoices(options wire.Raw) []string {
	choices := []string{}
	for id := range wire.Members(options) {
		choices = append(choices, id)
	}
	for id := range wire.Items(options) {
		choices = append(choices, wire.Text(id))
	}
	return choices
}

// followMenus takes choices for as long as there is a menu and a choice left.
func (f *flow) followMenus(ctx context.Context) error {
	for f.choices != nil && len(f.menu) > 0 {
		choice := f.menu[0]
		if f.menu = f.menu[1:]; !slices.Contains(f.choices, choice) {
			return f.needChoice()
		}
		if err := f.answer(ctx, map[string]any{"next_step_id": choice}); err != nil {
			return err
		}
	}
	return nil
}

func (f *flow) needChoice() error {
	return homeerr.InvalidField("menu", "the plugin has a menu here, which needs one of "+strings.Join(f.choices, ", "))
}

func (f *flow) needMenuUsed() error {
	if len(f.menu) > 0 {
		return homeerr.InvalidField("menu", "the plugin has no menu before this form in which to choose "+f.menu[0])
	}
	return nil
}

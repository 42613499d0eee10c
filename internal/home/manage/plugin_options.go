package manage

import (
	"context"
	"maps"
	"slices"

	"latchkey/internal/etag"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/optionform"
	"latchkey/internal/policy"
)

const actionConfigurePlugin = "plugin.configure"

// PluginOptions are the options on some of a plugin's forms.
type PluginOptions struct {
	// Values have their secrets masked.
	Values optionform.Values
	Fields optionform.Form
	// Choices are those of the menu that comes next, if one does.
	Choices []string
	// Complete is false when Core may have further forms.
	Complete bool

	// first are the values of the first form, which is all that can be read without saving.
	first optionform.Values
}

// ETag changes with the options of the first form, but for secrets.
func (o PluginOptions) ETag() string {
	return etag.Of(o.first)
}

// PluginOptions returns the first form of a plugin's options, after the choices
// in menu. It submits no form, since Core does not say which one would save.
func (m *Manager) PluginOptions(ctx context.Context, c policy.Caller, id string, menu []string) (PluginOptions, error) {
	p, err := m.configurable(ctx, c, id)
	if err != nil {
		return PluginOptions{}, err
	}
	var options PluginOptions
	look := func(ctx context.Context, change *guard.Change) error {
		return m.inFlow(ctx, change, p, menu, func(f *flow) error {
			if err := f.followMenus(ctx); err != nil {
				return err
			}
			options = PluginOptions{Values: f.form.Masked(f.form.Current()), Fields: f.form, Choices: f.choices, Complete: f.isLast}
			options.first = options.Values
			return f.needMenuUsed()
		})
	}
	if len(menu) == 0 {
		err = look(ctx, nil)
		return options, err
	}
	// A choice may do something at once, such as reset a radio.
	if err := c.Need(policy.PluginsWrite); err != nil {
		return PluginOptions{}, m.guard.Refuse(c, actionConfigurePlugin, p.subject(), err)
	}
	return edit(ctx, m, c, actionConfigurePlugin, func(ctx context.Context) (PluginOptions, error) {
		err := m.guard.Recorded(ctx, c, "plugin.open_menu", p.subject(), nil, func(change *guard.Change) error { return look(ctx, change) })
		return options, err
	})
}

func (m *Manager) configurable(ctx context.Context, c policy.Caller, id string) (Plugin, error) {
	p, err := m.Plugin(ctx, c, id)
	if err == nil && !p.HasOptions {
		err = homeerr.NewConflict(homeerr.CodeNotSupported, "This plugin has no options.")
	}
	return p, err
}

// SetPluginOptions goes through all of a plugin's forms, taking the choices in
// menu. An option that is not given, or is given as the mask, keeps its value.
func (m *Manager) SetPluginOptions(ctx context.Context, c policy.Caller, id string, menu []string, given optionform.Values) (PluginOptions, error) {
	return edit(ctx, m, c, actionConfigurePlugin, func(ctx context.Context) (PluginOptions, error) {
		p, err := m.configurable(ctx, c, id)
		if err != nil {
			return PluginOptions{}, err
		}
		var filled filling
		err = m.guard.Recorded(ctx, c, actionConfigurePlugin, p.subject(), nil, func(change *guard.Change) (err error) {
			if filled, err = m.fillForms(ctx, change, p, menu, given); err != nil || len(filled.unused) == 0 {
				return err
			}
			// Only now is it known that no form takes these. The request is refused whole, so the rest is put back.
			if _, err := m.fillForms(etag.Expecting(ctx, ""), change, p, menu, filled.before); err != nil {
				return homeerr.NewUnfinished("The other options were saved, and could not be put back.", filled.refusal())
			}
			return filled.refusal()
		})
		return filled.PluginOptions, err
	})
}

// filling is what a pass through the forms has come to.
type filling struct {
	PluginOptions
	// before are the earlier values, secrets included.
	before optionform.Values
	// unused are the given options that no form has had so far.
	unused []string
}

func (f filling) refusal() error {
	var unknown []policy.Fault
	for _, name := range f.unused {
		unknown = append(unknown, policy.Fault{Field: "options." + name, Reason: "the plugin has no such option"})
	}
	return homeerr.InvalidFields(nil, unknown)
}

func (m *Manager) fillForms(ctx context.Context, change *guard.Change, p Plugin, menu []string, given optionform.Values) (filling, error) {
	filled := filling{
		PluginOptions: PluginOptions{Values: optionform.Values{}, Complete: true},
		before:        optionform.Values{}, unused: slices.Sorted(maps.Keys(given)),
	}
	err := m.inFlow(ctx, change, p, menu, func(f *flow) error {
		for {
			if err := f.followMenus(ctx); err != nil || f.saved {
				return err
			}
			if f.choices != nil {
				return f.needChoice()
			}
			answer, faults := f.form.Fill(given)
			if len(faults) > 0 {
				return invalidOptions(faults)
			}
			if filled.first == nil {
				if err := etag.Check(ctx, PluginOptions{first: f.form.Masked(f.form.Current())}.ETag()); err != nil {
					return err
				}
				filled.first = f.form.Masked(answer)
			}
			if filled.unused = slices.DeleteFunc(filled.unused, f.form.Has); f.isLast && len(filled.unused) > 0 {
				return filled.refusal()
			}
			filled.Fields = append(filled.Fields, f.form...)
			maps.Copy(filled.Values, f.form.Masked(answer))
			maps.Copy(filled.before, f.form.Current())
			if err := f.answer(ctx, answer); err != nil {
				return err
			}
		}
	})
	return filled, err
}

func invalidOptions(faults []policy.Fault) error {
	for i, fault := range faults {
		if faults[i].Field = "options." + fault.Field; fault.Field == "base" {
			faults[i].Field = "options"
		}
	}
	return homeerr.Faulty(faults)
}

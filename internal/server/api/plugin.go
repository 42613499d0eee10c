package api

import (
	"context"
	"maps"
	"slices"

	"latchkey/internal/home/manage"
	"latchkey/internal/home/optionform"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Plugin is one of Home Assistant's integrations, as it has been set up.
type Plugin struct {
	ID                 string  `json:"id" doc:"The id of its config entry"`
	Domain             string  `json:"domain" example:"hue" doc:"Which integration it is"`
	Name               string  `json:"name"`
	Enabled            bool    `json:"enabled" doc:"False once it has been stopped"`
	State              string  `json:"state" example:"loaded" doc:"loaded, not_loaded, setup_in_progress, setup_retry, setup_error, migration_error, unload_in_progress or failed_unload"`
	Reason             *string `json:"reason" doc:"Why it failed to load"`
	Source             string  `json:"source" example:"user" doc:"How it came to be set up"`
	Configurable       bool    `json:"configurable" doc:"Whether it has options under /config"`
	DisablePolling     bool    `json:"disable_polling" doc:"Whether Home Assistant leaves off asking its devices for news"`
	DisableNewEntities bool    `json:"disable_new_entities" doc:"Whether the entities that it finds start disabled"`
	RestartRequired    bool    `json:"restart_required,omitempty" doc:"True in the reply to a change that takes effect only when Home Assistant restarts"`
}

func showPlugin(p manage.Plugin) Plugin {
	return Plugin{
		ID: p.ID, Domain: p.Domain, Name: p.Name, Enabled: p.DisabledBy == "", State: p.State, Reason: orNull(p.Reason), Source: p.Source,
		Configurable: p.HasOptions, DisablePolling: p.DisablePolling, DisableNewEntities: p.DisableNewEntities, RestartRequired: p.NeedsRestart,
	}
}

type pluginsInput struct {
	Domain string `query:"domain" doc:"Such as hue"`
	State  string `query:"state" doc:"Such as setup_retry"`
	Paging
}

func (h *handlers) listPlugins(r request, in *pluginsInput) (*page[Plugin], error) {
	plugins, err := h.Manager.Plugins(r.ctx, r.caller)
	return paging(in.Paging, showPlugin)(slices.DeleteFunc(plugins, func(p manage.Plugin) bool {
		return in.Domain != "" && p.Domain != in.Domain || in.State != "" && p.State != in.State
	}), err)
}

func onPlugin(act func(context.Context, policy.Caller, string) (manage.Plugin, error)) func(request, *ItemPath) (*tagged[Plugin], error) {
	return func(r request, in *ItemPath) (*tagged[Plugin], error) {
		return tagging(showPlugin)(act(r.ctx, r.caller, in.ID))
	}
}

// PluginChange changes the fields of a plugin that it has.
type PluginChange struct {
	Name               *string `json:"name,omitempty" maxLength:"200"`
	Enabled            *bool   `json:"enabled,omitempty" doc:"False stops it, and true starts it"`
	DisablePolling     *bool   `json:"disable_polling,omitempty"`
	DisableNewEntities *bool   `json:"disable_new_entities,omitempty"`
}

func (h *handlers) changePlugin(r request, in *itemInput[PluginChange]) (*tagged[Plugin], error) {
	return tagging(showPlugin)(h.Manager.ChangePlugin(r.ctx, r.caller, in.ID, manage.PluginChange(in.Body)))
}

// PluginConfig is a plugin's options. The reply of GET can be changed and sent back with PUT.
type PluginConfig struct {
	Options  anyObject     `json:"options" doc:"By name. A secret reads as ********, and null empties an option"`
	Menu     []string      `json:"menu,omitempty" nullable:"false" maxItems:"20" doc:"What to choose at each menu on the way, for a plugin whose options have menus"`
	Fields   []OptionField `json:"fields" required:"false" nullable:"false" readOnly:"true" doc:"What the options are"`
	Choices  []string      `json:"choices,omitempty" nullable:"false" readOnly:"true" doc:"Present when a menu comes next. Add one of these to menu"`
	Complete bool          `json:"complete" required:"false" readOnly:"true" doc:"False when Home Assistant may have further forms. PUT shows them all"`
}

// OptionField describes one option.
type OptionField struct {
	Name     string          `json:"name"`
	Type     string          `json:"type" example:"boolean" doc:"Home Assistant's word for its type or selector"`
	Required bool            `json:"required"`
	Secret   bool            `json:"secret" doc:"Whether its value is always masked"`
	Choices  []verbatim[any] `json:"choices,omitempty" nullable:"false" doc:"The values that it allows"`
	Fields   []OptionField   `json:"fields,omitempty" nullable:"false" doc:"For a section, the options in its object"`
}

func showOptionField(f optionform.Field) OptionField {
	return OptionField{f.Name, f.Type, f.Required, f.Secret, each(f.Choices, asIs), each(f.Fields, showOptionField)}
}

func showingConfig(menu []string) func(manage.PluginOptions, error) (*tagged[PluginConfig], error) {
	return tagging(func(o manage.PluginOptions) PluginConfig {
		return PluginConfig{anyObject{wire.Marshal(o.Values)}, menu, each(o.Fields, showOptionField), o.Choices, o.Complete}
	})
}

type pluginConfigInput struct {
	ItemPath
	Menu []string `query:"menu" maxItems:"20" doc:"What to choose at each menu on the way, with commas between. A choice can act at once, so this needs plugins:write"`
}

func (h *handlers) getPluginConfig(r request, in *pluginConfigInput) (*tagged[PluginConfig], error) {
	return showingConfig(in.Menu)(h.Manager.PluginOptions(r.ctx, r.caller, in.ID, in.Menu))
}

func (h *handlers) setPluginConfig(r request, in *itemInput[PluginConfig]) (*tagged[PluginConfig], error) {
	if _, err := in.Body.Options.decoded(); err != nil {
		return nil, err
	}
	given := maps.Collect(wire.Members(in.Body.Options.json))
	return showingConfig(in.Body.Menu)(h.Manager.SetPluginOptions(r.ctx, r.caller, in.ID, in.Body.Menu, given))
}

package manage

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strings"

	"latchkey/internal/etag"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/optionform"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const (
	actionReadPlugin = "plugin.read"
	pluginPath       = "config/config_entries/entry/"
)

// Plugin is one of Core's integrations, as it has been set up: a config entry.
type Plugin struct {
	ID     string `json:"entry_id"`
	Domain string `json:"domain"`
	Name   string `json:"title"`
	Source string `json:"source"`
	State  string `json:"state"`
	// Reason says why it failed to load.
	Reason             string `json:"reason"`
	DisabledBy         string `json:"disabled_by"`
	HasOptions         bool   `json:"supports_options"`
	DisablePolling     bool   `json:"pref_disable_polling"`
	DisableNewEntities bool   `json:"pref_disable_new_entities"`
	// NeedsRestart is true after a change that takes effect only when Core next starts.
	NeedsRestart bool `json:"-"`
}

// ETag changes with what a [PluginChange] sets.
func (p Plugin) ETag() string {
	return etag.Of(p.ID, p.Name, p.DisabledBy, p.DisablePolling, p.DisableNewEntities)
}

// Plugins returns every plugin, by domain and name.
func (m *Manager) Plugins(ctx context.Context, c policy.Caller) ([]Plugin, error) {
	if err := m.guard.NeedWholeView(c, actionReadPlugin); err != nil {
		return nil, err
	}
	reply, err := m.guard.Ask(ctx, c, hass.Command{"type": "config_entries/get"})
	var plugins []Plugin
	if err == nil {
		err = wire.Unmarshal(reply, &plugins)
	}
	for i := range plugins {
		// Some are named for the link that they were given, and errors repeat it.
		plugins[i].Name, plugins[i].Reason = optionform.MaskLinks(plugins[i].Name), optionform.MaskLinks(plugins[i].Reason)
	}
	slices.SortFunc(plugins, func(a, b Plugin) int {
		return cmp.Or(cmp.Compare(a.Domain, b.Domain), cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID))
	})
	return plugins, err
}

// Plugin returns one plugin.
func (m *Manager) Plugin(ctx context.Context, c policy.Caller, id string) (Plugin, error) {
	plugins, err := m.Plugins(ctx, c)
	if err != nil {
		return Plugin{}, err
	}
	if i := slices.IndexFunc(plugins, func(p Plugin) bool { return p.ID == id }); i >= 0 {
		return plugins[i], nil
	}
	return Plugin{}, homeerr.NewMissing("plugin")
}

// PluginChange sets the fields of a plugin that are not nil.
type PluginChange struct {
	Name                                        *string
	Enabled, DisablePolling, DisableNewEntities *bool
}

// ChangePlugin changes a plugin's name and switches.
func (m *Manager) ChangePlugin(ctx context.Context, c policy.Caller, id string, change PluginChange) (Plugin, error) {
	return m.onPlugin(ctx, c, "plugin.change", id, func(p Plugin) ([]pluginStep, error) {
		if err := etag.Check(ctx, p.ETag()); err != nil {
			return nil, err
		}
		update := hass.Command{}
		if change.Name != nil {
			if update["title"] = strings.TrimSpace(*change.Name); update["title"] == "" {
				return nil, homeerr.InvalidField("name", "must not be empty")
			}
		}
		for key, value := range map[string]*bool{"pref_disable_polling": change.DisablePolling, "pref_disable_new_entities": change.DisableNewEntities} {
			if value != nil {
				update[key] = *value
			}
		}
		// The name that was read may have a link masked, and is not to be saved so.
		if update["title"] == p.Name && len(update) > 1 {
			delete(update, "title")
		}
		var steps []pluginStep
		if len(update) > 0 {
			update["type"], update["entry_id"] = "config_entries/update", p.ID
			steps = append(steps, pluginStep{command: update})
		}
		switch {
		case change.Enabled == nil && len(steps) == 0:
			return nil, policy.Invalidf("Name at least one field to change, such as name or enabled.")
		case change.Enabled == nil:
			return steps, nil
		case *change.Enabled:
			return append(steps, p.disabledBy(nil)), nil
		default:
			return append(steps, p.disabledBy("user")), p.needDispensable()
		}
	})
}

// StartPlugin enables a plugin, or tries again to load one that failed.
func (m *Manager) StartPlugin(ctx context.Context, c policy.Caller, id string) (Plugin, error) {
	return m.onPlugin(ctx, c, "plugin.start", id, func(p Plugin) ([]pluginStep, error) {
		if p.DisabledBy != "" || p.State == "loaded" {
			return []pluginStep{p.disabledBy(nil)}, nil
		}
		return p.reload()
	})
}

// StopPlugin disables a plugin, which then stays off when Core restarts.
func (m *Manager) StopPlugin(ctx context.Context, c policy.Caller, id string) (Plugin, error) {
	return m.onPlugin(ctx, c, "plugin.stop", id, func(p Plugin) ([]pluginStep, error) {
		return []pluginStep{p.disabledBy("user")}, p.needDispensable()
	})
}

// RestartPlugin unloads a plugin and loads it again.
func (m *Manager) RestartPlugin(ctx context.Context, c policy.Caller, id string) (Plugin, error) {
	return m.onPlugin(ctx, c, "plugin.restart", id, Plugin.reload)
}

// DeletePlugin removes a plugin, with its settings, devices and entities. It returns the plugin as it was.
func (m *Manager) DeletePlugin(ctx context.Context, c policy.Caller, id string) (Plugin, error) {
	return m.onPlugin(ctx, c, "plugin.delete", id, func(p Plugin) ([]pluginStep, error) {
		return []pluginStep{{method: http.MethodDelete, path: pluginPath + p.ID}}, p.needDispensable()
	})
}

// pluginStep is a command, or else a REST request.
type pluginStep struct {
	command      hass.Command
	method, path string
}

func (p Plugin) disabledBy(who any) pluginStep {
	return pluginStep{command: hass.Command{"type": "config_entries/disable", "entry_id": p.ID, "disabled_by": who}}
}

func (p Plugin) reload() ([]pluginStep, error) {
	switch {
	case p.DisabledBy != "":
		return nil, homeerr.NewConflict(homeerr.CodeWrongState, "The plugin is stopped. Start it instead.")
	case !slices.Contains([]string{"loaded", "not_loaded", "setup_error", "setup_retry"}, p.State):
		return nil, homeerr.NewConflict(homeerr.CodeWrongState, "Home Assistant cannot reload a plugin in the state "+p.State+".")
	default:
		return []pluginStep{{method: http.MethodPost, path: pluginPath + p.ID + "/reload"}}, nil
	}
}

// needDispensable guards such as the Supervisor's, without which no add-on could be reached.
func (p Plugin) needDispensable() error {
	if p.Source == "system" {
		return homeerr.NewConflict(homeerr.CodeNotSupported, "This plugin is a part of Home Assistant itself, and cannot be stopped or deleted.")
	}
	return nil
}

// onPlugin takes the steps that plan gives, and returns the plugin as it then is.
func (m *Manager) onPlugin(ctx context.Context, c policy.Caller, action, id string, plan func(Plugin) ([]pluginStep, error)) (Plugin, error) {
	return edit(ctx, m, c, action, func(ctx context.Context) (Plugin, error) {
		p, err := m.Plugin(ctx, c, id)
		if err != nil {
			return p, err
		}
		steps, err := plan(p)
		if err != nil {
			return p, err
		}
		needsRestart := false
		err = m.guard.Recorded(ctx, c, action, p.subject(), nil, func(change *guard.Change) error {
			for _, step := range steps {
				reply, err := takeStep(ctx, change, step)
				if err != nil {
					return err
				}
				needsRestart = needsRestart || wire.Member(reply, "require_restart").Kind() == 't'
			}
			return nil
		})
		if err == nil && steps[0].method != http.MethodDelete {
			p, err = m.Plugin(ctx, c, id)
		}
		p.NeedsRestart = needsRestart
		return p, err
	})
}

func takeStep(ctx context.Context, change *guard.Change, step pluginStep) (wire.Raw, error) {
	if step.command != nil {
		return change.Command(ctx, step.command)
	}
	reply, err := change.Request(ctx, step.method, step.path, nil)
	return reply.Body, err
}

// subject names a plugin in the audit log, also once it is gone.
func (p Plugin) subject() string { return p.Domain + " " + p.ID }

package query

import (
	"context"
	"slices"
	"strings"

	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Reference answers a command whose reply says nothing of any entity, such as a list of units.
func (r *Reader) Reference(ctx context.Context, c policy.Caller, commandType string, options Options) (wire.Raw, error) {
	return r.guard.Ask(ctx, c, options.whole(commandType))
}

// Themes returns the owner's themes. They belong to no entity, so a narrow caller gets none.
func (r *Reader) Themes(ctx context.Context, c policy.Caller) (wire.Raw, error) {
	if !c.Access.ReadsAll() {
		return wire.Raw(`{"themes":{},"default_theme":"default","default_dark_theme":null}`), nil
	}
	reply, err := r.guard.Ask(ctx, c, hass.Command{"type": "frontend/get_themes"})
	return wire.WithoutLinkTokens(reply), err
}

// Categories lists the categories of one scope. A narrow caller's entities show none, so it gets none.
func (r *Reader) Categories(ctx context.Context, c policy.Caller, options Options) (wire.Raw, error) {
	if !c.Access.ReadsAll() {
		return wire.Array(nil), nil
	}
	return r.guard.Ask(ctx, c, options.command("config/category_registry/list", "scope"))
}

// integrations returns what says whether the caller may know of an integration.
func (r *Reader) integrations(c policy.Caller) (func(name string) bool, error) {
	return guard.Read(r.guard, &c, func(house *mirror.House) (func(string) bool, error) {
		if c.Access.ReadsAll() {
			return func(string) bool { return true }, nil
		}
		return redact.In(redact.VisibleComponents(house, c.Access)), nil
	})
}

// aboutIntegrations runs a command for those of the named integrations that the
// caller may know of. It returns nil when some were named and none is left.
func (r *Reader) aboutIntegrations(ctx context.Context, c policy.Caller, command hass.Command, key string, names []string) (wire.Raw, func(string) bool, error) {
	visible, err := r.integrations(c)
	if err != nil {
		return nil, nil, err
	}
	if len(names) > 0 {
		if names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !visible(name) }); len(names) == 0 {
			return nil, visible, nil
		}
		command[key] = names
	}
	reply, err := r.guard.Ask(ctx, c, command)
	return reply, visible, err
}

// Manifests describes the named integrations, or with no names all that are loaded.
func (r *Reader) Manifests(ctx context.Context, c policy.Caller, names []string) (wire.Raw, error) {
	reply, visible, err := r.aboutIntegrations(ctx, c, hass.Command{"type": "manifest/list"}, "integrations", names)
	if reply == nil {
		return wire.Array(nil), err
	}
	return redact.Rows(reply, "domain", visible, func(manifest wire.Raw) wire.Raw { return manifest }), err
}

// Translations returns the texts of one category, by keys of the form component.<integration>.<name>.
func (r *Reader) Translations(ctx context.Context, c policy.Caller, names []string, options Options) (wire.Raw, error) {
	return r.resources(ctx, c, options.command("frontend/get_translations", "language category config_flow"), names, func(key string) string {
		integration, _, _ := strings.Cut(strings.TrimPrefix(key, "component."), ".")
		return integration
	})
}

// Icons returns the icons of one category, by integration.
func (r *Reader) Icons(ctx context.Context, c policy.Caller, names []string, options Options) (wire.Raw, error) {
	return r.resources(ctx, c, options.command("frontend/get_icons", "category"), names, func(key string) string { return key })
}

func (r *Reader) resources(ctx context.Context, c policy.Caller, command hass.Command, names []string, integrationOf func(key string) string) (wire.Raw, error) {
	reply, visible, err := r.aboutIntegrations(ctx, c, command, "integration", names)
	if reply == nil {
		return wire.Raw(`{"resources":{}}`), err
	}
	return redact.Shape{}.With("resources", func(resources wire.Raw) wire.Raw {
		return wire.MapObject(resources, func(key string, value wire.Raw) wire.Raw {
			if !visible(integrationOf(key)) {
				return nil
			}
			return value
		})
	}).Apply(reply), err
}

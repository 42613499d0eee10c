package guard

import (
	"context"
	"net/http"

	"latchkey/internal/home/internal/hass"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// These are all the questions that Core takes in the form of a change. None is put on record.

// OptionsPath is where Core keeps the open forms of its integrations' options.
const OptionsPath = "config/config_entries/options/flow"

// Render has Core render a template.
func (g *Guard) Render(ctx context.Context, c policy.Caller, text string) ([]byte, error) {
	reply, err := g.accepted(c)(g.mirror.Core().DoBulk(ctx, hass.Request{
		Method: http.MethodPost, Path: "template", Body: map[string]string{"template": text},
	}))
	return reply.Body, err
}

// CheckConfig returns Core's verdict on its configuration files.
func (g *Guard) CheckConfig(ctx context.Context, c policy.Caller) (wire.Raw, error) {
	reply, err := g.accepted(c)(g.mirror.Core().Do(ctx, hass.Request{Method: http.MethodPost, Path: "config/core/check_config"}))
	return reply.Body, err
}

// DryRun runs a script whose steps must only set variables, choose and stop.
func (g *Guard) DryRun(ctx context.Context, c policy.Caller, steps []any, variables map[string]any) (wire.Raw, error) {
	return g.ask(ctx, c, hass.Command{"type": "execute_script", "sequence": steps, "variables": variables})
}

// OpenOptions returns the first step of an integration's options. To answer it takes a Change.
func (g *Guard) OpenOptions(ctx context.Context, entryID string) (hass.Response, error) {
	return g.mirror.Core().Do(ctx, hass.Request{
		Method: http.MethodPost, Path: OptionsPath, Body: map[string]any{"handler": entryID, "show_advanced_options": true},
	})
}

// CloseOptions drops what OpenOptions began, unless Core has done so already.
func (g *Guard) CloseOptions(ctx context.Context, flowID string) {
	_, _ = g.mirror.Core().Do(ctx, hass.Request{Method: http.MethodDelete, Path: OptionsPath + "/" + flowID})
}

package home

import (
	"context"
	"net/http"

	"latchkey/internal/home/internal/hass"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Template is a request to render one. Its result is not filtered: a template
// can read anything, which is why the grant has to hold its exact text.
type Template struct {
	Text      string
	Variables map[string]any
	// Strict and ReportErrors are Core's options for a subscription.
	Strict, ReportErrors bool
}

func (h *Home) checkTemplate(c policy.Caller, t Template) error {
	r := c.Access.CheckNamed(policy.Templates, t.Text)
	if r == nil && len(t.Variables) > 0 {
		r = &policy.Refusal{Code: policy.CodeUnsupported, Message: "A template may not be given variables."}
	}
	if r != nil {
		return h.Refuse(c, "render_template", "", r)
	}
	return nil
}

// Render renders a template once.
func (h *Home) Render(ctx context.Context, c policy.Caller, t Template) ([]byte, error) {
	if !h.mirror.Connected() {
		return nil, ErrUnavailable
	}
	if err := h.checkTemplate(c, t); err != nil {
		return nil, err
	}
	h.CountRead(c)
	reply, err := h.accepted(c)(h.mirror.Core().DoBulk(ctx, hass.Request{
		Method: http.MethodPost, Path: "template", Body: map[string]string{"template": t.Text},
	}))
	return wire.WithoutLinkTokens(reply.Body), err
}

// WatchTemplate renders a template now and whenever its result changes, for as
// long as the caller holds it. It uses the watch's Access, OnStart and OnEvent.
func (h *Home) WatchTemplate(ctx context.Context, c policy.Caller, t Template, watch Watch) (stop func(), err error) {
	if err := h.checkTemplate(c, t); err != nil {
		return nil, err
	}
	stop, err = h.templates.watch(ctx, templateKey{t.Text, t.Strict, t.ReportErrors}, watch.OnStart, func(event wire.Raw) {
		now := policy.Caller{Access: watch.Access()}
		if !now.Access.Holds(policy.Templates, t.Text) {
			return
		}
		readable := h.readerFor(now)
		watch.OnEvent(keeping("level").with("result", wire.WithoutLinkTokens).with("error", concealing(h.mentionsFor(now))).
			with("listeners", keeping("all domains time").with("entities", only(readable)).apply).apply(event))
	})
	return stop, h.redactError(c, err, false)
}

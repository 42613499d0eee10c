// Package render has Core render the templates whose exact text a grant holds.
package render

import (
	"context"

	"latchkey/internal/home/feed"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Renderer is safe for concurrent use.
type Renderer struct {
	guard     *guard.Guard
	templates *templates
}

// New returns the renderer of a home.
func New(g *guard.Guard) *Renderer { return &Renderer{g, newTemplates(g)} }

// OnConnection must be called with the line of events when Core comes, and with nil when it goes.
func (r *Renderer) OnConnection(line *guard.Line) { r.templates.onConnection(line) }

// Template is a request to render one. Its result is not filtered: a template
// can read anything, which is why the grant has to hold its exact text.
type Template struct {
	Text      string
	Variables map[string]any
	// Strict and ReportErrors are Core's options for a subscription.
	Strict, ReportErrors bool
}

func (r *Renderer) checkTemplate(c policy.Caller, t Template) error {
	refusal := c.Access.CheckNamed(policy.Templates, t.Text)
	if refusal == nil && len(t.Variables) > 0 {
		refusal = &policy.Refusal{Code: policy.CodeUnsupported, Message: "A template may not be given variables."}
	}
	if refusal != nil {
		return r.guard.Refuse(c, "render_template", "", refusal)
	}
	return nil
}

// Render renders a template once.
func (r *Renderer) Render(ctx context.Context, c policy.Caller, t Template) ([]byte, error) {
	if !r.guard.Connected() {
		return nil, homeerr.ErrUnavailable
	}
	if err := r.checkTemplate(c, t); err != nil {
		return nil, err
	}
	r.guard.CountRead(c)
	reply, err := r.guard.Render(ctx, c, t.Text)
	return wire.WithoutLinkTokens(reply), err
}

// WatchTemplate renders a template now and whenever its result changes, for as
// long as the caller holds it. It uses the watch's Access, OnStart and OnEvent.
func (r *Renderer) WatchTemplate(ctx context.Context, c policy.Caller, t Template, watch feed.Watch) (stop func(), err error) {
	if err := r.checkTemplate(c, t); err != nil {
		return nil, err
	}
	stop, err = r.templates.watch(ctx, templateKey{t.Text, t.Strict, t.ReportErrors}, watch.OnStart, func(event wire.Raw) {
		now := policy.Caller{Access: watch.Access()}
		if !now.Access.Holds(policy.Templates, t.Text) {
			return
		}
		readable := r.guard.ReaderFor(now)
		watch.OnEvent(redact.Keeping("level").With("result", wire.WithoutLinkTokens).With("error", redact.Concealing(r.guard.MentionsFor(now))).
			With("listeners", redact.Keeping("all domains time").With("entities", redact.Only(readable)).Apply).Apply(event))
	})
	return stop, r.guard.RedactError(c, err, false)
}

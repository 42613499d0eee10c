// Package render renders templates. One whose exact text the grant holds goes to Core,
// where it reads everything. Any other is evaluated here, over what the caller may read.
package render

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"sync"
	"time"

	"latchkey/internal/budget"
	"latchkey/internal/home/feed"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
	"latchkey/internal/template"
	"latchkey/internal/wire"
)

const (
	action = "render_template"
	// maxRenders may run at once, each for another caller.
	maxRenders = 4
	// patience is how long a request waits for its turn.
	patience = 5 * time.Second
)

var errBusy = problem.New(problem.Limited, "limit_reached", "Too many templates are waiting to be rendered.").RetryIn(patience)

// Renderer is safe for concurrent use.
type Renderer struct {
	guard     *guard.Guard
	feed      *feed.Feed
	templates *templates
	turns     budget.Queue
	settings  settings
	// lives has each *live as a key.
	lives sync.Map
}

// New returns the renderer of a home.
func New(g *guard.Guard, changes *feed.Feed) *Renderer {
	return &Renderer{guard: g, feed: changes, templates: newTemplates(g), turns: budget.Queue{Turns: maxRenders, Each: 1, Full: errBusy}}
}

// OnConnection must be called with the line of events when Core comes, and with nil when it goes.
func (r *Renderer) OnConnection(line *guard.Line) {
	r.settings.forget()
	r.templates.onConnection(line)
	for l := range r.lives.Range {
		l.(*live).onConnection(line != nil)
	}
}

// Template is a request to render one.
type Template struct {
	Text string
	// Variables is a JSON object as the client wrote it, since a dict keeps its order. It may be empty.
	Variables wire.Raw
	// Strict, ReportErrors and Timeout are Core's options for a subscription. Timeout is in seconds, and bounds the first render.
	Strict, ReportErrors bool
	Timeout              float64
}

func (t Template) hasVariables() bool {
	for range wire.Members(t.Variables) {
		return true
	}
	return false
}

// isApproved reports whether Core renders it. Variables could turn an approved text to any use.
func (t Template) isApproved(access *policy.Access) bool {
	return access.Holds(policy.Templates, t.Text) && !t.hasVariables()
}

// Render renders a template once.
func (r *Renderer) Render(ctx context.Context, c policy.Caller, t Template) ([]byte, error) {
	if !r.guard.Connected() {
		return nil, homeerr.ErrUnavailable
	}
	r.guard.CountRead(c)
	if t.isApproved(c.Access) {
		reply, err := r.guard.Render(ctx, c, t.Text)
		return wire.WithoutLinkTokens(reply), err
	}
	done, err := r.evaluateSoon(ctx, c, t, false)
	switch {
	case err != nil:
		return nil, err
	case done.isDeclined():
		r.noteDeclined(c, t, done.failure)
	default:
		done.view.noteUnseen(done.Reads)
	}
	if done.failure != nil {
		return nil, homeerr.NewCoreStatus(http.StatusBadRequest, "Error rendering template: "+done.failure.Error())
	}
	return []byte(done.Text), nil
}

// outcome is one evaluation. The template's own failure is part of it.
type outcome struct {
	template.Result
	failure *template.Error
	view    *view
	took    time.Duration
}

// isDeclined reports whether Core might have had an answer.
func (o outcome) isDeclined() bool {
	return o.failure != nil && (o.failure.Kind == template.Inexact || o.failure.Kind == template.Internal)
}

// evaluateSoon is evaluate for a client that waits for the answer.
func (r *Renderer) evaluateSoon(ctx context.Context, c policy.Caller, t Template, parse bool) (outcome, error) {
	waiting, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	done, err := r.evaluate(ctx, waiting, c, t, parse)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		err = errBusy
	}
	return done, err
}

// evaluate waits for a turn until waiting ends. It keeps no compiled template: compiling
// costs little, and the tree is many times the text.
func (r *Renderer) evaluate(ctx, waiting context.Context, c policy.Caller, t Template, parse bool) (done outcome, err error) {
	_, leave, err := r.turns.Enter(waiting)
	if err != nil {
		return done, err
	}
	defer leave()
	if done.view = r.viewOf(c); done.view.err != nil {
		return done, done.view.err
	}
	timed := ctx
	if t.Timeout > 0 && t.Timeout < patience.Seconds() {
		var cancel context.CancelFunc
		timed, cancel = context.WithTimeout(ctx, time.Duration(t.Timeout*float64(time.Second)))
		defer cancel()
	}
	compiled, err := template.Compile(t.Text)
	if err == nil {
		done.Result, err = compiled.Render(timed, done.view, template.Options{Variables: t.Variables, Strict: t.Strict, ReportErrors: t.ReportErrors, Parse: parse})
	}
	done.failure, _ = errors.AsType[*template.Error](err)
	done.took = time.Since(done.view.now)
	return done, cmp.Or(done.view.err, ctx.Err())
}

// noteDeclined puts a template on Refusals, where the owner can approve its text if that would help.
func (r *Renderer) noteDeclined(c policy.Caller, t Template, why *template.Error) {
	refusal := c.Access.CheckNamed(policy.Templates, t.Text)
	if refusal == nil || t.hasVariables() || len(t.Text) > policy.MaxTemplateLength {
		refusal = &policy.Refusal{Code: policy.CodeUnsupported, Message: "Only a text of up to 16 KiB without variables can be approved."}
	}
	refusal.Message = why.Message + ". " + refusal.Message
	_ = r.guard.Refuse(c, action, "", refusal)
}

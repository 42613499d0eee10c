package render

import (
	"context"
	"crypto/sha256"
	"errors"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"latchkey/internal/home/feed"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/policy"
	"latchkey/internal/template"
	"latchkey/internal/wire"
)

// live is one subscription to a template. It has a goroutine only while it renders.
type live struct {
	renderer *Renderer
	caller   policy.Caller
	template Template
	watch    feed.Watch
	alarm    *alarm
	// interrupted is set by an outage, after which the result is sent even if it is the same.
	interrupted atomic.Bool

	// working guards the rest, and is held for a whole update.
	working sync.Mutex
	// leaveCore is set while Core renders the template.
	leaveCore func()
	following following
	// told is the digest of the last result, or of there having been an error.
	told [sha256.Size]byte
}

type accessSource func() *policy.Access

func (a accessSource) AccessNow() *policy.Access { return a() }

// WatchTemplate renders a template now and whenever its result changes. It uses the watch's
// Access, OnStart and OnEvent. refresh must be called when what the caller holds has changed.
func (r *Renderer) WatchTemplate(ctx context.Context, c policy.Caller, t Template, watch feed.Watch) (refresh, stop func(), err error) {
	ctx, cancel := context.WithCancel(ctx)
	c.Pass = accessSource(watch.Access)
	l := &live{renderer: r, caller: c, template: t, watch: watch}
	l.alarm = newAlarm(func() {
		l.working.Lock()
		defer l.working.Unlock()
		l.update(ctx)
	})
	stop = func() {
		cancel()
		r.lives.Delete(l)
		l.working.Lock()
		defer l.working.Unlock()
		l.alarm.stop()
		l.following.end()
		l.stopAtCore()
	}
	r.lives.Store(l, nil)
	if err := l.start(ctx); err != nil {
		stop()
		return nil, nil, err
	}
	return l.alarm.ring, stop, nil
}

func (l *live) start(ctx context.Context) error {
	l.working.Lock()
	defer l.working.Unlock()
	t := l.template
	if l.template.Timeout = 0; t.isApproved(l.caller.Access) {
		return l.startAtCore(ctx, l.watch.OnStart)
	}
	// As at Core, the first render only finds out what to follow.
	first, err := l.renderer.evaluateSoon(ctx, l.caller, t, true)
	switch {
	case errors.Is(err, homeerr.ErrUnavailable): // A refused subscription ends some clients, so it waits for Core.
	case err != nil:
		return err
	case first.isDeclined():
		l.renderer.noteDeclined(l.caller, t, first.failure)
		return templateError(first.failure.Error())
	case first.failure != nil && errors.Is(first.failure, context.DeadlineExceeded):
		return templateError("Exceeded maximum execution time of " + pythonFloat(t.Timeout) + "s")
	case first.failure != nil && first.failure.Kind == template.Exceeded:
		return templateError(first.failure.Error())
	default:
		l.follow(first.Reads)
	}
	l.watch.OnStart()
	l.update(ctx)
	return nil
}

func templateError(message string) error {
	return &homeerr.CoreError{Code: "template_error", Message: message}
}

func pythonFloat(number float64) string {
	text := strconv.FormatFloat(number, 'g', -1, 64)
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text
}

func (l *live) onConnection(connected bool) {
	if connected {
		l.alarm.ring()
	} else {
		l.interrupted.Store(true)
	}
}

// update takes up whatever has happened: a change, a new grant, a new minute or Core's return.
func (l *live) update(ctx context.Context) {
	for tries := 1; ctx.Err() == nil; tries++ {
		l.alarm.begin()
		l.caller.Access = l.watch.Access()
		if l.template.isApproved(l.caller.Access) {
			l.following.end()
			if l.leaveCore == nil {
				if err := l.startAtCore(ctx, func() {}); err != nil {
					l.warn(template.Warning{Message: "Home Assistant did not accept the template.", Level: "ERROR"})
				}
			}
			l.alarm.rest(template.Reads{}, 0)
			return
		}
		l.stopAtCore()
		l.following.takeUp(l.caller.Access)
		done, err := l.renderer.evaluate(ctx, ctx, l.caller, l.template, true)
		if err != nil {
			l.alarm.rest(template.Reads{}, 0)
			if l.renderer.guard.Connected() { // Otherwise its return rings.
				l.alarm.ringInTime()
			}
			return
		}
		// What was read before it was followed may have changed unheard. One that keeps reading other things follows all.
		const mostTries = 3
		reads := done.Reads
		reads.All = reads.All || tries >= mostTries
		if l.follow(reads) || l.watch.Access() != l.caller.Access {
			continue
		}
		l.tell(done)
		l.alarm.rest(bounded(done.Reads), done.took)
		return
	}
}

// tell sends what Core would: each warning, a result that differs from the last, and the first of a run of errors.
func (l *live) tell(done outcome) {
	if l.interrupted.Swap(false) {
		clear(l.told[:])
	}
	for _, warning := range done.Warnings {
		l.warn(warning)
	}
	digest := sha256.Sum256(done.Value)
	if digest == l.told {
		return
	}
	if l.told = digest; done.isDeclined() {
		l.renderer.noteDeclined(l.caller, l.template, done.failure)
	}
	if done.failure != nil {
		l.warn(template.Warning{Message: done.failure.Error(), Level: "ERROR"})
		return
	}
	l.watch.OnEvent(slices.Concat(wire.Raw(`{"result":`), done.Value, wire.Raw(`,"listeners":`), wire.Marshal(done.Reads.Listeners()), wire.Raw("}")))
}

func (l *live) warn(warning template.Warning) {
	if l.template.ReportErrors {
		l.watch.OnEvent(wire.Marshal(warning))
	}
}

// startAtCore passes on Core's results. They are not filtered: that is what the approval is for.
func (l *live) startAtCore(ctx context.Context, onStart func()) (err error) {
	r, t := l.renderer, l.template
	clear(l.told[:])
	l.leaveCore, err = r.templates.watch(ctx, templateKey{t.Text, t.Strict, t.ReportErrors}, onStart, func(event wire.Raw) {
		now := policy.Caller{Access: l.watch.Access()}
		if !t.isApproved(now.Access) {
			return
		}
		readable := r.guard.ReaderFor(now)
		l.watch.OnEvent(redact.Keeping("level").With("result", wire.WithoutLinkTokens).With("error", redact.Concealing(r.guard.MentionsFor(now))).
			With("listeners", redact.Keeping("all domains time").With("entities", redact.Only(readable)).Apply).Apply(event))
	})
	return r.guard.RedactError(l.caller, err, false)
}

func (l *live) stopAtCore() {
	if l.leaveCore != nil {
		l.leaveCore()
		l.leaveCore = nil
	}
}

package server

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"sync/atomic"

	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

// ErrStopping is the cause of a stream's context when the server stops.
var ErrStopping = problem.New(problem.Unavailable, "stopping", "Latchkey is stopping.")

// lifetime is the context of a request, which ends when its pass would no longer be let in.
// Most requests are answered from memory and never ask for it, so the watch begins with the first who does.
type lifetime struct {
	context.Context //nolint:containedctx // It is a context itself.

	pass  *Pass
	guard Guard

	beginning sync.Once
	watched   atomic.Pointer[watchedContext]
}

type watchedContext struct {
	context.Context //nolint:containedctx // As above.

	end context.CancelCauseFunc
}

// handle runs h under the pass's lifetime.
func (x *exchange) handle(guard Guard, h Handler, caller policy.Caller) error {
	w, r, p := &x.reply, &x.request, &x.pass
	if p.admitted.Access == nil || !guard.endsWithPass(r.Method) {
		return h(w, r, caller)
	}
	life := &p.life
	life.Context, life.pass, life.guard = x.Context, p, guard
	x.Context = life
	defer life.finish()
	if guard.stream {
		life.begin()
		defer context.AfterFunc(p.server.serving, func() { life.watched.Load().end(ErrStopping) })()
	}
	return orDismissal(x, h(w, r, caller))
}

// endsWithPass is false for a change to credentials. That may end its own pass, as signing out does, and must still be answered.
func (g Guard) endsWithPass(method string) bool {
	reads := method == http.MethodGet || method == http.MethodHead
	return g.stream || g.NeedsCredential() && (reads || g.scopes&^(policy.UsersWrite|policy.TokensWrite) != 0)
}

// orDismissal returns why the gate has ended ctx, in place of an error that only says that something was cut short.
func orDismissal(ctx context.Context, err error) error {
	if problem.Is(err, problem.Internal) || problem.Is(err, problem.Unavailable) || errors.Is(err, context.Canceled) {
		if dismissal, ok := errors.AsType[*Dismissal](context.Cause(ctx)); ok {
			return dismissal.Why
		}
	}
	return err
}

func (l *lifetime) begin() context.Context {
	l.beginning.Do(func() {
		ctx, end := context.WithCancelCause(l.Context)
		l.pass.watchUntil(ctx, end, l.guard)
		l.watched.Store(&watchedContext{ctx, end})
	})
	return l.current()
}

func (l *lifetime) finish() {
	l.beginning.Do(func() {})
	if watched := l.watched.Load(); watched != nil {
		watched.end(nil)
	}
}

func (l *lifetime) current() context.Context {
	if watched := l.watched.Load(); watched != nil {
		return watched.Context
	}
	return l.Context
}

func (l *lifetime) Done() <-chan struct{} { return l.begin().Done() }

func (l *lifetime) Err() error { return l.begin().Err() }

func (l *lifetime) Value(key any) any { return l.current().Value(key) }

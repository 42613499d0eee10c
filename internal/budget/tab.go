package budget

import (
	"context"
	"slices"
)

// A Tab is the part of a hold that one piece of work has. A nil tab counts nothing
// and refuses nothing: it is that of Latchkey's own work.
type Tab struct {
	hold *Hold
	// The pool's lock guards these.
	size   int
	closed bool
}

// Key is that of a context's *Tab.
type Key struct{}

// With returns a context whose work is counted on t.
func With(ctx context.Context, t *Tab) context.Context { return context.WithValue(ctx, Key{}, t) }

// Of returns the tab of a context, or nil.
func Of(ctx context.Context) *Tab {
	t, _ := ctx.Value(Key{}).(*Tab)
	return t
}

// Hold returns the hold that t is part of.
func (t *Tab) Hold() *Hold {
	if t == nil {
		return nil
	}
	return t.hold
}

// Beside returns an empty tab on the same hold.
func (t *Tab) Beside() *Tab {
	if t == nil {
		return nil
	}
	return &Tab{hold: t.hold}
}

// Apart returns the first tab of a new hold of the same owner, for something that outlasts t's.
func (t *Tab) Apart() *Tab {
	if t == nil {
		return nil
	}
	return t.hold.pool.Hold(t.Owner())
}

// Size returns what is on the tab.
func (t *Tab) Size() (amount int) {
	_ = t.change(func(size int) int {
		amount = size
		return size
	})
	return amount
}

// Owner returns whom the tab is counted for: nobody, once its hold has ended.
func (t *Tab) Owner() (owner Owner) {
	if t == nil {
		return owner
	}
	t.hold.pool.mu.Lock()
	defer t.hold.pool.mu.Unlock()
	if a := t.hold.account; a != nil {
		owner = a.owner
	}
	return owner
}

// Add counts more, or less. It never waits. Its error is the pool's, and leaves the tab as it was.
func (t *Tab) Add(amount int) error { return t.change(func(size int) int { return size + amount }) }

// AtLeast is Add for something that may have been counted already.
func (t *Tab) AtLeast(amount int) error {
	return t.change(func(size int) int { return max(size, amount) })
}

// Set is Add for the whole amount.
func (t *Tab) Set(amount int) error { return t.change(func(int) int { return amount }) }

func (t *Tab) change(to func(size int) int) error {
	if t == nil {
		return nil
	}
	p := t.hold.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	size := max(to(t.size), 0)
	if t.closed && size > 0 {
		return p.full
	}
	err := p.resize(t.hold, size-t.size)
	if err == nil {
		t.size = size
	}
	return err
}

// Reserve is Add for memory that is yet to be taken. It waits until those who gave way for it have let go.
func (t *Tab) Reserve(amount int) error {
	if err := t.Add(amount); err != nil || t == nil || amount <= freeBytes {
		return err
	}
	t.hold.pool.awaitLeavers()
	return t.hold.Err()
}

// AwaitLeavers waits until those who have given way, to anyone, have mostly let go.
func (t *Tab) AwaitLeavers() {
	if t != nil {
		t.hold.pool.awaitLeavers()
	}
}

// Close gives back what is on the tab, which then cannot grow, and returns how much that was.
func (t *Tab) Close() (amount int) {
	_ = t.change(func(size int) int {
		amount, t.closed = size, true
		return 0
	})
	return amount
}

// share is something that several holds use, and the first of them pays for.
type share struct {
	size int
	tabs []*Tab
}

// Share counts something once, however many use it, until each has called its
// release. size is called, with no lock held, only if nobody uses it yet.
func (t *Tab) Share(name string, size func() int) (release func(), err error) {
	if t == nil {
		return func() {}, nil
	}
	p, own := t.hold.pool, t.Beside()
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.shares[name] == nil {
		p.mu.Unlock()
		amount := size()
		if p.mu.Lock(); p.shares[name] == nil {
			if err := p.resize(own.hold, amount); err != nil {
				return nil, err
			}
			own.size, p.shares[name] = amount, &share{size: amount}
		}
	}
	s := p.shares[name]
	s.tabs = append(s.tabs, own)
	return func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		_ = p.resize(own.hold, -own.size)
		i := slices.Index(s.tabs, own)
		if s.tabs = slices.Delete(s.tabs, i, i+1); len(s.tabs) == 0 {
			delete(p.shares, name)
		} else if next := s.tabs[0]; next.size == 0 && next.hold.account != nil {
			// It is in memory already, so it cannot be refused. Whoever grows next makes the room.
			next.size, next.hold.size = s.size, next.hold.size+s.size
			p.count(next.hold.account, s.size)
		}
	}, nil
}

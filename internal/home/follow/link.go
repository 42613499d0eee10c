package follow

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"latchkey/internal/budget"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
)

// linkBytes is the buffers and goroutines of a socket to Core.
const linkBytes = 96 << 10

// callerLink is the socket of one caller's subscriptions.
type callerLink struct {
	users int // guarded by Followers.mu
	// memory has a hold of its own, since the link serves several of the caller's connections.
	memory *budget.Tab

	mu     sync.Mutex
	socket *guard.Line
}

// join counts one subscription for the owner of tab. end is called if it has to give way.
func (f *Followers) join(tab *budget.Tab, end func(why error)) (link *callerLink, leave func(), err error) {
	owner := tab.Owner()
	f.mu.Lock()
	defer f.mu.Unlock()
	if link = f.links[owner]; link == nil || link.memory.Hold().Err() != nil {
		link = &callerLink{memory: tab.Apart()}
		f.links[owner] = link
	}
	if link.users == maxFollowed {
		return nil, nil, &homeerr.CoreError{
			Code: "not_allowed", Message: fmt.Sprintf("A caller may follow %d histories, logbooks, forecasts and lists at once.", maxFollowed),
		}
	}
	link.users++
	place := f.atCore.Hold(owner)
	if err := cmp.Or(link.memory.Set(linkBytes), place.Add(1)); err != nil {
		place.Hold().Close()
		f.part(owner, link)
		return nil, nil, err
	}
	place.Hold().OnGiveWay(end)
	forget := link.memory.Hold().OnGiveWay(end)
	return link, func() {
		forget()
		place.Hold().Close()
		f.mu.Lock()
		defer f.mu.Unlock()
		f.part(owner, link)
	}, nil
}

func (f *Followers) part(owner budget.Owner, link *callerLink) {
	if link.users--; link.users > 0 {
		return
	}
	if f.links[owner] == link {
		delete(f.links, owner)
	}
	if link.socket != nil {
		link.socket.Close()
	}
	link.memory.Hold().Close()
}

func (l *callerLink) open(ctx context.Context, g *guard.Guard) (socket *guard.Line, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.socket == nil || l.socket.Err() != nil {
		l.socket, err = g.Dial(ctx, l.memory)
	}
	return l.socket, err
}

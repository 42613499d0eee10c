package guard

import (
	"context"

	"latchkey/internal/budget"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/wire"
)

// A Line is a socket to Core that carries only questions and subscriptions.
type Line struct{ socket *hass.Socket }

// LineOf returns nil for no socket.
func LineOf(socket *hass.Socket) *Line {
	if socket == nil {
		return nil
	}
	return &Line{socket}
}

// EventLine returns the line that carries the mirror's events, which must not be closed.
func (g *Guard) EventLine() (*Line, error) {
	socket, err := g.mirror.Socket()
	return LineOf(socket), err
}

// Dial opens a line of its own, whose frames are counted beside tab.
func (g *Guard) Dial(ctx context.Context, tab *budget.Tab) (*Line, error) {
	socket, err := g.mirror.Core().DialAside(ctx, tab)
	return LineOf(socket), err
}

// DialAs opens a line with a user's token in place of ours. baseURL may be empty.
func (g *Guard) DialAs(ctx context.Context, token, baseURL string) (*Line, error) {
	socket, err := g.mirror.Core().DialAs(ctx, token, baseURL)
	return LineOf(socket), err
}

// Ask sends a question and waits for its answer.
func (l *Line) Ask(ctx context.Context, command hass.Command) (wire.Raw, error) {
	return l.socket.Command(ctx, question(command))
}

// Subscribe asks for a subscription.
func (l *Line) Subscribe(command hass.Command, handlers hass.Handlers) *hass.Pending {
	return l.socket.Send(question(command), handlers)
}

// Keep hands a handler the tab that counts its event, to close when it has done with it.
func (l *Line) Keep() *budget.Tab { return l.socket.Keep() }

// Carries reports whether a subscription was asked for on this line.
func (l *Line) Carries(p *hass.Pending) bool { return p.On(l.socket) }

// Done is closed when the line is lost.
func (l *Line) Done() <-chan struct{} { return l.socket.Done() }

// Err says why the line was lost, or is nil.
func (l *Line) Err() error { return l.socket.Err() }

// Close drops the line.
func (l *Line) Close() { l.socket.Close() }

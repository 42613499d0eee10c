package hass

import (
	"context"
	"errors"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/internal/wire"
)

const (
	// maxPictureRequests is apart from the other bulk, so slow cameras never hold up history.
	maxPictureRequests = 16
	bulkSocketIdle     = 30 * time.Second
)

// DoBulk makes a request whose reply may be large, when it is its turn.
func (c *Client) DoBulk(ctx context.Context, r Request) (Response, error) {
	return inTurn(ctx, c.bulkTurns, func() (Response, error) { return c.Do(ctx, r) })
}

// DoPicture fetches a picture, when it is its turn.
func (c *Client) DoPicture(ctx context.Context, r Request) (Response, error) {
	return inTurn(ctx, c.pictureTurns, func() (Response, error) { return c.Do(ctx, r) })
}

// BulkCommand runs a command whose reply may be large. It has a socket to
// itself, so it cannot delay events, or take another's reply down with it.
func (c *Client) BulkCommand(ctx context.Context, command Command) (wire.Raw, error) {
	ctx, cancel := context.WithTimeout(ctx, bulkTimeout)
	defer cancel()
	return inTurn(ctx, c.bulkTurns, func() (wire.Raw, error) {
		socket, err := c.takeSocket(ctx)
		if err != nil {
			return nil, err
		}
		result, err := socket.Command(ctx, command)
		if refused := (*Error)(nil); err == nil || errors.As(err, &refused) {
			c.keepSocket(socket)
			return result, err
		}
		socket.Close()
		if errors.Is(err, websocket.ErrReadLimit) {
			return nil, ErrTooLarge
		}
		return nil, err
	})
}

func inTurn[T any](ctx context.Context, turns chan struct{}, run func() (T, error)) (T, error) {
	select {
	case turns <- struct{}{}:
		defer func() { <-turns }()
		return run()
	case <-ctx.Done():
		var none T
		return none, unavailable(ctx, ctx.Err())
	}
}

type idleSocket struct {
	*Socket
	closer *time.Timer
}

func (c *Client) takeSocket(ctx context.Context) (*Socket, error) {
	for {
		select {
		case idle := <-c.idleSockets:
			if idle.closer.Stop() && idle.Err() == nil {
				return idle.Socket, nil
			}
		default:
			return c.dial(ctx, maxReplyBytes)
		}
	}
}

func (c *Client) keepSocket(socket *Socket) {
	select {
	case c.idleSockets <- &idleSocket{socket, time.AfterFunc(bulkSocketIdle, socket.Close)}:
	default:
		socket.Close()
	}
}

// CloseIdle closes the connections that are kept for later requests.
func (c *Client) CloseIdle() {
	c.http.CloseIdleConnections()
	for {
		select {
		case idle := <-c.idleSockets:
			idle.closer.Stop()
			idle.Close()
		default:
			return
		}
	}
}

package hass

import (
	"context"
	"errors"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/internal/budget"
	"latchkey/internal/wire"
)

const (
	maxReads, maxReadsEach       = 8, 4
	maxPictures, maxPicturesEach = 32, 16
	turnPatience                 = time.Second
	bulkSocketIdle               = 30 * time.Second
)

var errGaveWay = budget.Full("Others are waiting for Home Assistant, and this caller had the most reads in progress. Ask for fewer at once.")

// DoBulk makes a request that only reads, and whose reply may be large, when it is its turn.
func (c *Client) DoBulk(ctx context.Context, r Request) (Response, error) {
	return c.doInTurn(ctx, &c.readTurns, r)
}

// DoBulkChange is DoBulk for a request that changes something.
func (c *Client) DoBulkChange(ctx context.Context, r Request) (Response, error) {
	return c.doInTurn(ctx, &c.changeTurns, r)
}

// DoPicture fetches a picture, when it is its turn.
func (c *Client) DoPicture(ctx context.Context, r Request) (Response, error) {
	return c.doInTurn(ctx, &c.pictureTurns, r)
}

func (c *Client) doInTurn(ctx context.Context, turns *budget.Queue, r Request) (reply Response, err error) {
	err = c.inTurn(ctx, turns, func(ctx context.Context) (err error) {
		reply, err = c.Do(ctx, r)
		return err
	})
	return reply, err
}

// BulkCommand is SideCommand for one that only reads, when it is its turn.
func (c *Client) BulkCommand(ctx context.Context, command Command) (result wire.Raw, err error) {
	ctx, cancel := context.WithTimeout(ctx, bulkTimeout)
	defer cancel()
	err = c.inTurn(ctx, &c.readTurns, func(ctx context.Context) (err error) {
		result, err = c.SideCommand(ctx, command)
		return err
	})
	return result, err
}

// SideCommand runs a command whose reply may be large, and counts that on ctx's tab. It has
// a socket to itself, so it cannot delay events, or take another's reply down with it.
func (c *Client) SideCommand(ctx context.Context, command Command) (wire.Raw, error) {
	ctx, done := c.link.bind(ctx)
	defer done()
	socket, err := c.takeSocket(ctx)
	if err != nil {
		return nil, err
	}
	socket.payer.Store(budget.Of(ctx))
	// Sending may block, so the socket is closed from outside.
	stop := context.AfterFunc(ctx, socket.Close)
	result, err := socket.Command(ctx, command)
	intact := stop()
	if refused := (*Error)(nil); err == nil || errors.As(err, &refused) {
		if socket.payer.Store(nil); intact {
			c.keepSocket(socket)
		}
		return result, err
	}
	socket.Close()
	switch {
	case errors.Is(err, websocket.ErrReadLimit):
		return nil, ErrTooLarge
	case ctx.Err() != nil:
		return nil, unavailable(ctx, ctx.Err())
	default:
		return nil, err
	}
}

func (c *Client) inTurn(ctx context.Context, turns *budget.Queue, work func(context.Context) error) error {
	ctx, done := c.link.bind(ctx)
	defer done()
	err := turns.Run(ctx, work)
	if err != nil && ctx.Err() != nil {
		return unavailable(ctx, ctx.Err())
	}
	return err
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
			return c.DialAside(ctx, nil)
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

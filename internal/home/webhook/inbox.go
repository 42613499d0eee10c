package webhook

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const (
	actionCallWebhook = "webhook.call"
	// webhookDelay lets the answer leave first. Work that began at once would slow it measurably.
	webhookDelay   = 50 * time.Millisecond
	webhookTimeout = 30 * time.Second
)

// Inbox passes calls from outside to Core, for the ids that have been listed.
//
// A call is answered before it is passed on, and Core's reply is dropped. So
// neither the answer nor its timing tells a listed id from any other.
type Inbox struct {
	guard  *guard.Guard
	logger *slog.Logger
	listed *Store
	queue  *queue
	// viaSupervisor is true when Core is reached through the Supervisor's proxy.
	viaSupervisor bool
}

type webhookCall struct {
	by      policy.Caller
	listing Listing
	secret  string
	payload Payload
	due     time.Time
}

// NewInbox returns the inbox of a home. Nothing is passed on until Run.
func NewInbox(g *guard.Guard, logger *slog.Logger, listed *Store, viaSupervisor bool) *Inbox {
	return &Inbox{guard: g, logger: logger, listed: listed, queue: newQueue(), viaSupervisor: viaSupervisor}
}

// Listings returns the listed webhooks, oldest first.
func (w *Inbox) Listings(c policy.Caller) ([]Listing, error) {
	if err := w.guard.NeedWholeHome(c, "webhook.read"); err != nil {
		return nil, err
	}
	return w.listed.List(), nil
}

// Allow lists a webhook id.
func (w *Inbox) Allow(ctx context.Context, c policy.Caller, name, secret string) (Listing, error) {
	const action = "webhook.list"
	if err := w.guard.NeedWholeHome(c, action); err != nil {
		return Listing{}, err
	}
	if err := homeerr.Faulty(Faults(name, secret)); err != nil {
		return Listing{}, err
	}
	listing, err := w.listed.Add(ctx, audit.EntryFor(c, action, "", ""), name, secret)
	switch {
	case errors.Is(err, ErrListed):
		err = homeerr.NewConflict(homeerr.CodeExists, "This webhook id is listed already.")
	case errors.Is(err, ErrTooMany):
		err = homeerr.NewConflict(homeerr.CodeTooMany, fmt.Sprintf("A home may list %d webhook ids. Remove one first.", MaxListings))
	}
	return listing, err
}

// Disallow ends the listing with that public id.
func (w *Inbox) Disallow(ctx context.Context, c policy.Caller, id string) error {
	const action = "webhook.unlist"
	if err := w.guard.NeedWholeHome(c, action); err != nil {
		return err
	}
	err := w.listed.Remove(ctx, audit.EntryFor(c, action, "", ""), id)
	if errors.Is(err, ErrNotFound) {
		return homeerr.NewMissing("listed webhook")
	}
	return err
}

// Receive takes a call. Its only error is ErrUnavailable, whatever the id, so that the sender tries again.
func (w *Inbox) Receive(c policy.Caller, secret string, payload Payload) error {
	if !w.guard.Connected() {
		return homeerr.ErrUnavailable
	}
	refuse := func(subject, code, reason string) {
		_ = w.guard.Refuse(c, actionCallWebhook, subject, &policy.Refusal{Code: code, Message: reason})
	}
	listing, ok := w.listed.Find(secret)
	if !ok {
		refuse("", "not_listed", "The webhook id is not listed.")
		return nil
	}
	w.queue.put(webhookCall{c, listing, secret, payload, time.Now().Add(webhookDelay)}, func(why error) {
		refuse(listing.ID, "overloaded", why.Error())
	})
	return nil
}

// Run passes calls on, one at a time and in order, until ctx ends.
func (w *Inbox) Run(ctx context.Context) {
	for ctx.Err() == nil {
		call, ok := w.queue.take(ctx)
		if !ok {
			return
		}
		time.Sleep(time.Until(call.due))
		if err := w.deliver(ctx, call); err != nil {
			w.logger.Warn("a webhook call was not passed on", "listing", call.listing.ID, "error", err)
		}
	}
}

func (w *Inbox) deliver(ctx context.Context, call webhookCall) error {
	ctx, cancel := context.WithTimeout(ctx, webhookTimeout)
	defer cancel()
	change, err := w.guard.Begin(ctx, call.by, actionCallWebhook, call.listing.ID, nil)
	if err != nil {
		return err
	}
	send := w.sendOnSocket
	if w.viaSupervisor {
		send = w.sendToRoute
	}
	status, err := send(ctx, change, call)
	if err == nil && status >= http.StatusBadRequest {
		err = fmt.Errorf("the call was answered with the status %d", status)
	}
	change.Finish("", err)
	return err
}

// sendOnSocket avoids Core's route, whose path would put the id in the log of every proxy on the way.
func (w *Inbox) sendOnSocket(ctx context.Context, change *guard.Change, call webhookCall) (status int, err error) {
	reply, err := change.SideCommand(ctx, hass.Command{
		"type": "webhook/handle", "webhook_id": call.secret, "method": http.MethodPost,
		"headers": map[string]string{"Content-Type": call.payload.ContentType}, "body": call.payload.Body, "query": call.payload.Query,
	})
	if refused, ok := errors.AsType[*homeerr.CoreError](err); ok {
		// Its message may repeat the id.
		return 0, errors.New("the call was refused with the code " + refused.Code)
	}
	_ = wire.Unmarshal(wire.Member(reply, "status"), &status) // There is none after an error.
	return status, err
}

// sendToRoute is for the Supervisor's link, which has no address. Core takes a
// request over it for local, but a command for remote, and drops that in silence.
func (w *Inbox) sendToRoute(ctx context.Context, change *guard.Change, call webhookCall) (status int, err error) {
	query, err := url.ParseQuery(call.payload.Query)
	if err != nil {
		return 0, err
	}
	reply, err := change.Do(ctx, hass.Request{
		Method: http.MethodPost, Path: "webhook/" + call.secret, Query: query,
		Body: hass.RawBody{ContentType: call.payload.ContentType, Bytes: []byte(call.payload.Body)},
	})
	if failed, ok := errors.AsType[*url.Error](err); ok {
		// It repeats the URL, and so the id.
		err = fmt.Errorf("%w: %w", homeerr.ErrUnavailable, failed.Err)
	}
	return reply.Status, err
}

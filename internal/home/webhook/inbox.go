package home

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"sync/atomic"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/webhook"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const (
	actionCallWebhook = "webhook.call"
	// These bound the calls that wait for Core.
	maxQueuedWebhooks     = 256
	maxQueuedWebhookBytes = 8 << 20
	// webhookDelay lets the answer leave first. Work that began at once would slow it measurably.
	webhookDelay   = 50 * time.Millisecond
	webhookTimeout = 30 * time.Second
)

// Webhooks passes calls from outside to Core, for the ids that have been listed.
//
// A call is answered before it is passed on, and Core's reply is dropped. So
// neither the answer nor its timing tells a listed id from any other.
type Webhooks struct {
	home        *Home
	listed      *webhook.Store
	queue       chan webhookCall
	queuedBytes atomic.Int64
	// viaSupervisor is true when Core is reached through the Supervisor's proxy.
	viaSupervisor bool
}

type webhookCall struct {
	by      policy.Caller
	listing webhook.Listing
	secret  string
	payload webhook.Payload
	due     time.Time
}

// NewWebhooks returns the webhooks of h. Nothing is passed on until Run.
func NewWebhooks(h *Home, listed *webhook.Store, viaSupervisor bool) *Webhooks {
	return &Webhooks{home: h, listed: listed, queue: make(chan webhookCall, maxQueuedWebhooks), viaSupervisor: viaSupervisor}
}

// Listings returns the listed webhooks, oldest first.
func (w *Webhooks) Listings(c policy.Caller) ([]webhook.Listing, error) {
	if err := w.home.needWholeHome(c, "webhook.read"); err != nil {
		return nil, err
	}
	return w.listed.List(), nil
}

// Allow lists a webhook id.
func (w *Webhooks) Allow(ctx context.Context, c policy.Caller, name, secret string) (webhook.Listing, error) {
	const action = "webhook.list"
	if err := w.home.needWholeHome(c, action); err != nil {
		return webhook.Listing{}, err
	}
	if err := invalidFields(webhook.Faults(name, secret)); err != nil {
		return webhook.Listing{}, err
	}
	listing, err := w.listed.Add(ctx, audit.EntryFor(c, action, "", ""), name, secret)
	switch {
	case errors.Is(err, webhook.ErrListed):
		err = &Conflict{CodeExists, "This webhook id is listed already."}
	case errors.Is(err, webhook.ErrTooMany):
		err = &Conflict{CodeTooMany, fmt.Sprintf("A home may list %d webhook ids. Remove one first.", webhook.MaxListings)}
	}
	return listing, err
}

// Disallow ends the listing with that public id.
func (w *Webhooks) Disallow(ctx context.Context, c policy.Caller, id string) error {
	const action = "webhook.unlist"
	if err := w.home.needWholeHome(c, action); err != nil {
		return err
	}
	err := w.listed.Remove(ctx, audit.EntryFor(c, action, "", ""), id)
	if errors.Is(err, webhook.ErrNotFound) {
		return &Missing{"listed webhook"}
	}
	return err
}

// Receive takes a call. Its only error is ErrUnavailable, whatever the id, so that the sender tries again.
func (w *Webhooks) Receive(c policy.Caller, secret string, payload webhook.Payload) error {
	if !w.home.mirror.Connected() {
		return ErrUnavailable
	}
	refuse := func(subject, code, reason string) {
		_ = w.home.Refuse(c, actionCallWebhook, subject, &policy.Refusal{Code: code, Message: reason})
	}
	listing, ok := w.listed.Find(secret)
	if !ok {
		refuse("", "not_listed", "The webhook id is not listed.")
		return nil
	}
	size := int64(payload.Size())
	if w.queuedBytes.Add(size) <= maxQueuedWebhookBytes {
		select {
		case w.queue <- webhookCall{c, listing, secret, payload, time.Now().Add(webhookDelay)}:
			return nil
		default:
		}
	}
	w.queuedBytes.Add(-size)
	refuse(listing.ID, "overloaded", "Too many calls were waiting for Home Assistant.")
	return nil
}

// Run passes calls on, one at a time and in order, until ctx ends.
func (w *Webhooks) Run(ctx context.Context) {
	for {
		select {
		case call := <-w.queue:
			time.Sleep(time.Until(call.due))
			if err := w.deliver(ctx, call); err != nil {
				w.home.logger.Warn("a webhook call was not passed on", "listing", call.listing.ID, "error", err)
			}
			w.queuedBytes.Add(-int64(call.payload.Size()))
		case <-ctx.Done():
			return
		}
	}
}

func (w *Webhooks) deliver(ctx context.Context, call webhookCall) error {
	ctx, cancel := context.WithTimeout(ctx, webhookTimeout)
	defer cancel()
	row, err := w.home.begin(ctx, call.by, actionCallWebhook, call.listing.ID, nil)
	if err != nil {
		return err
	}
	send := w.sendOnSocket
	if w.viaSupervisor {
		send = w.sendToRoute
	}
	status, err := send(ctx, call)
	if err == nil && status >= http.StatusBadRequest {
		err = fmt.Errorf("the call was answered with the status %d", status)
	}
	row.Finish("", err)
	return err
}

// sendOnSocket avoids Core's route, whose path would put the id in the log of every proxy on the way.
func (w *Webhooks) sendOnSocket(ctx context.Context, call webhookCall) (status int, err error) {
	reply, err := w.home.mirror.Core().BulkCommand(ctx, hass.Command{
		"type": "webhook/handle", "webhook_id": call.secret, "method": http.MethodPost,
		"headers": map[string]string{"Content-Type": call.payload.ContentType}, "body": call.payload.Body, "query": call.payload.Query,
	})
	if refused, ok := errors.AsType[*CoreError](err); ok {
		// Its message may repeat the id.
		return 0, errors.New("the call was refused with the code " + refused.Code)
	}
	_ = wire.Unmarshal(wire.Member(reply, "status"), &status) // There is none after an error.
	return status, err
}

// sendToRoute is for the Supervisor's link, which has no address. Core takes a
// request over it for local, but a command for remote, and drops that in silence.
func (w *Webhooks) sendToRoute(ctx context.Context, call webhookCall) (status int, err error) {
	query, err := url.ParseQuery(call.payload.Query)
	if err != nil {
		return 0, err
	}
	reply, err := w.home.mirror.Core().Do(ctx, hass.Request{
		Method: http.MethodPost, Path: "webhook/" + call.secret, Query: query,
		Body: hass.RawBody{ContentType: call.payload.ContentType, Bytes: []byte(call.payload.Body)},
	})
	if failed, ok := errors.AsType[*url.Error](err); ok {
		// It repeats the URL, and so the id.
		err = fmt.Errorf("%w: %w", ErrUnavailable, failed.Err)
	}
	return reply.Status, err
}

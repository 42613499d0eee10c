package api

import (
	"context"
	"crypto/sha256"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

const (
	onceHeader = "Idempotency-Key"
	// Replies are kept in memory alone, since many hold a secret.
	replyLife        = time.Hour
	repliesPerCaller = 32
	maxReplies       = 512
	maxOnceKeyLength = 255
)

var errKeyReused = invalid([]Detail{{onceHeader, "this key was sent with another request", problem.FieldTaken}})

// once lets a client that has lost the reply ask again. What is created needs no such mark.
func (o *operation) once() *operation {
	o.isOnce = true
	return o
}

func describeOnce(op *huma.Operation) {
	op.Parameters = append(op.Parameters, headerParam(onceHeader, "Any random text. The same request with the same text gets the first reply again, and does nothing more"))
}

// A perishable reply can cease to be true, and is then not given again.
type perishable interface{ holds(*handlers) bool }

// replies remembers what requests with an Idempotency-Key came to, oldest first.
type replies struct {
	mu   sync.Mutex
	kept []*keptReply
}

type keptReply struct {
	source  policy.Source
	caller  string
	key     string
	request [sha256.Size]byte
	at      time.Time
	// done is closed when out is set, or the request has failed.
	done chan struct{}
	out  any
}

// claim returns the earlier request with the same key, or else keeps this one and returns it.
func (all *replies) claim(next *keptReply) *keptReply {
	all.mu.Lock()
	defer all.mu.Unlock()
	all.kept = slices.DeleteFunc(all.kept, func(k *keptReply) bool { return next.at.Sub(k.at) > replyLife })
	var own []int
	for i, k := range all.kept {
		if k.source != next.source || k.caller != next.caller {
			continue
		}
		if own = append(own, i); k.key == next.key {
			return k
		}
	}
	if len(own) == repliesPerCaller {
		all.kept = slices.Delete(all.kept, own[0], own[0]+1)
	} else if len(all.kept) == maxReplies {
		all.kept = slices.Delete(all.kept, 0, 1)
	}
	all.kept = append(all.kept, next)
	return next
}

func (all *replies) forget(gone *keptReply) {
	all.mu.Lock()
	defer all.mu.Unlock()
	all.kept = slices.DeleteFunc(all.kept, func(k *keptReply) bool { return k == gone })
}

// atMostOnce calls do, unless the caller has sent the same request under the same key, and that succeeded.
func atMostOnce[Out any](r served, do func(request) (*Out, error)) (*Out, error) {
	key := r.http.Header.Get(onceHeader)
	switch {
	case key == "":
		return do(r.request)
	case len(key) > maxOnceKeyLength:
		return nil, invalid([]Detail{{onceHeader, "it may have 255 characters", problem.FieldInvalid}})
	}
	replies := &r.door.replies
	own := &keptReply{
		source: r.caller.Source, caller: r.caller.ID, key: key, request: fingerprint(r.http, r.body), at: r.door.Tokens.Now(), done: make(chan struct{}),
	}
	if own.caller == "" {
		own.caller = r.caller.Address.String()
	}
	for first := replies.claim(own); first != own; first = replies.claim(own) {
		if first.request != own.request {
			return nil, errKeyReused
		}
		select {
		case <-first.done:
		case <-r.ctx.Done():
			return nil, r.ctx.Err()
		}
		if p, perishes := first.out.(perishable); first.out != nil && (!perishes || p.holds(r.door)) {
			return first.out.(*Out), nil
		}
		replies.forget(first)
	}
	defer close(own.done)
	// A client that leaves must not leave it made and yet unanswered.
	r.ctx = context.WithoutCancel(r.ctx)
	out, err := do(r.request)
	if err != nil {
		replies.forget(own)
		return nil, err
	}
	own.out = out
	return out, nil
}

func fingerprint(r *http.Request, body []byte) [sha256.Size]byte {
	return sha256.Sum256(slices.Concat([]byte(r.URL.RequestURI()+"\n"), body))
}

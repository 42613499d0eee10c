package consent

import (
	"maps"
	"sync"
	"time"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
)

// CodeLife is how long an app has to redeem a code.
const CodeLife = 5 * time.Minute

// How many approvals memory holds.
const (
	maxApprovals     = 512
	maxUserApprovals = 16
)

// approval is what a code stands for. It is kept after it is redeemed, to know a replay.
type approval struct {
	request Request
	by      policy.Caller
	spec    token.Spec
	at      time.Time
	serial  int64

	// mu is held while the code is redeemed, so that a replay waits to learn what it gave.
	mu    sync.Mutex
	keyID string
}

// expired looks both ways, since a clock can step back.
func (a *approval) expired(now time.Time) bool { return now.Sub(a.at).Abs() >= CodeLife }

// approvals are in memory alone: after a restart the person approves again.
type approvals struct {
	mu     sync.Mutex
	byCode map[digest]*approval
	serial int64
}

// add returns the code. A person's oldest approval gives way to their newest, and never to another person's.
func (all *approvals) add(a *approval) (code string, err error) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.byCode == nil {
		all.byCode = map[digest]*approval{}
	}
	maps.DeleteFunc(all.byCode, func(_ digest, other *approval) bool { return other.expired(a.at) })
	var own int
	var oldest digest
	for hash, other := range all.byCode {
		if other.by.UserID != a.by.UserID {
			continue
		}
		if own++; own == 1 || other.serial < all.byCode[oldest].serial {
			oldest = hash
		}
	}
	if own >= maxUserApprovals {
		delete(all.byCode, oldest)
	}
	if len(all.byCode) >= maxApprovals {
		return "", ErrBusy
	}
	all.serial++
	code, a.serial = randomHex(), all.serial
	all.byCode[hashOf(code)] = a
	return code, nil
}

// find returns nil for a code that is unknown or has expired.
func (all *approvals) find(code string, now time.Time) *approval {
	all.mu.Lock()
	defer all.mu.Unlock()
	if a := all.byCode[hashOf(code)]; a != nil && !a.expired(now) {
		return a
	}
	return nil
}

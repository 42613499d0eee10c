package enroll

import (
	"maps"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"latchkey/internal/identity/signin"
)

// maxBuckets holds the table to about 2 MB.
const maxBuckets = 8192

// A bucket allows burst mails at once, and then one for each wait.
type bucket struct {
	purpose, holder string
	burst           int
	wait            time.Duration
}

// toAddress counts each purpose apart, so that one cannot be used to hold up another.
func toAddress(purpose, email string) bucket {
	// Most servers deliver name+tag to name.
	at := strings.LastIndexByte(email, '@')
	name, _, _ := strings.Cut(email[:at], "+")
	return bucket{purpose, name + email[at:], 3, time.Hour}
}

// toAnyone bounds the mail to addresses that have no account, and so may be anybody's.
func toAnyone(purpose string) bucket { return bucket{purpose, "", 60, time.Minute} }

func fromUser(purpose, userID string) bucket { return bucket{purpose, userID, 20, time.Hour} }

// rations count in memory alone, so a restart clears them.
type rations struct {
	now func() time.Time

	mu       sync.Mutex
	limiters map[bucket]*rate.Limiter
}

func newRations(now func() time.Time) *rations {
	return &rations{now: now, limiters: map[bucket]*rate.Limiter{}}
}

// spend takes one mail from all of the buckets, or from none and returns [problem.Limited].
func (r *rations) spend(buckets ...bucket) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	now := r.now()
	var wait time.Duration
	if len(r.limiters) >= maxBuckets {
		maps.DeleteFunc(r.limiters, func(b bucket, l *rate.Limiter) bool { return l.TokensAt(now) >= float64(b.burst) })
	}
	for _, b := range buckets {
		if l := r.limiters[b]; l != nil {
			wait = max(wait, time.Duration((1-l.TokensAt(now))*float64(b.wait)))
		} else if len(r.limiters) >= maxBuckets {
			wait = max(wait, b.wait)
		}
	}
	if wait > 0 {
		return signin.Limited("Too much mail has been asked for.", wait)
	}
	for _, b := range buckets {
		if r.limiters[b] == nil {
			r.limiters[b] = rate.NewLimiter(rate.Every(b.wait), b.burst)
		}
		r.limiters[b].ReserveN(now, 1)
	}
	return nil
}

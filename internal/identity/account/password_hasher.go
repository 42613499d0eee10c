package account

import (
	"context"
	"crypto/subtle"
	"runtime"
	"time"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"
	"golang.org/x/time/rate"

	"latchkey/internal/budget"
)

const (
	maxWaiting = 32
	// After wrongAtOnce wrong passwords, each further one is followed by a rest.
	wrongAtOnce    = 16
	restAfterWrong = 250 * time.Millisecond
)

// hasher bounds the memory and the cores that hashing can take.
type hasher struct {
	turns *budget.Queue
	// wrong is in debt while it is time to rest, so that guessers cannot keep a core busy.
	wrong *rate.Limiter
}

func newHasher() *hasher {
	atOnce := 1
	if runtime.GOMAXPROCS(0) >= 4 {
		atOnce = 2
	}
	return &hasher{
		turns: &budget.Queue{Turns: atOnce, Each: atOnce, Seats: maxWaiting, Full: ErrBusy},
		wrong: rate.NewLimiter(rate.Every(restAfterWrong), wrongAtOnce),
	}
}

// inTurn runs hash once it is the caller's turn, and any rest is over.
func (h *hasher) inTurn(ctx context.Context, hash func()) error {
	return h.turns.Run(ctx, func(ctx context.Context) error {
		// The next in line does the resting: a guesser would skip its own by hanging up.
		if debt := -h.wrong.Tokens(); debt > 0 {
			select {
			case <-time.After(time.Duration(debt * float64(restAfterWrong))):
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		hash()
		return nil
	})
}

func (r recipe) sum(password string) []byte {
	// Keyboards differ in how they spell an accented letter.
	return argon2.IDKey(norm.NFKC.Bytes([]byte(password)), r.salt, r.passes, r.memoryKiB, 1, hashBytes)
}

func (h *hasher) derive(ctx context.Context, password string, r recipe) (sum []byte, err error) {
	err = h.inTurn(ctx, func() { sum = r.sum(password) })
	return sum, err
}

// matches takes as long when there is no hash.
func (h *hasher) matches(ctx context.Context, stored PasswordHash, password string) (right bool, err error) {
	if len(password) > MaxPassword*utf8.UTFMax {
		stored, password = PasswordHash{}, ""
	}
	r, want := stored.parse()
	err = h.inTurn(ctx, func() {
		if right = subtle.ConstantTimeCompare(r.sum(password), want) == 1; !right {
			h.wrong.Reserve()
		}
	})
	return right, err
}

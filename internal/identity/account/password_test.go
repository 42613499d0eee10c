package account

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"latchkey/internal/budget"
)

func TestPasswordMatches(t *testing.T) {
	s := &Store{hasher: newHasher()}
	const password = "caf\u00e9 au lait"
	hash, err := s.HashPassword(t.Context(), password)
	again, againErr := s.HashPassword(t.Context(), password)
	if err != nil || againErr != nil || hash == again {
		t.Fatalf("the hashes are %v (%v) and %v (%v)", hash, err, again, againErr)
	}
	for _, test := range []struct {
		name, stored, typed string
		want                bool
	}{
		{"the same", hash.encoded, password, true},
		{"a separate accent", hash.encoded, "cafe\u0301 au lait", true},
		{"no accent", hash.encoded, "cafe au lait", false},
		{"no password", "", "", false},
		{"an empty sum", hash.encoded[:strings.LastIndex(hash.encoded, "$")+1], password, false},
		{"no passes", strings.Replace(hash.encoded, "t=2", "t=0", 1), password, false},
		{"too much memory", strings.Replace(hash.encoded, "m=19456", "m=4000000000", 1), password, false},
	} {
		if got, err := s.hasher.matches(t.Context(), PasswordHash{test.stored}, test.typed); got != test.want || err != nil {
			t.Errorf("%s: %t, %v", test.name, got, err)
		}
	}
}

func TestNoHashCostsAsMuchAsARealOne(t *testing.T) {
	hash, err := (&Store{hasher: newHasher()}).HashPassword(t.Context(), "a long enough password")
	if err != nil {
		t.Fatal(err)
	}
	want, _ := hash.parse()
	if got, _ := (PasswordHash{}).parse(); got.memoryKiB != want.memoryKiB || got.passes != want.passes {
		t.Errorf("the cost is %+v, want %+v", got, want)
	}
}

func TestTheQueueForHashingIsBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHasher()
		for range h.turns.Turns {
			_, _, _ = h.turns.Enter(t.Context())
		}
		ctx, giveUp := context.WithCancel(t.Context())
		results := make(chan error, maxWaiting+1)
		guess := func(ctx context.Context) {
			_, err := h.matches(ctx, PasswordHash{}, "")
			results <- err
		}
		for range maxWaiting {
			go guess(ctx)
		}
		synctest.Wait()
		if _, err := h.matches(ctx, PasswordHash{}, ""); !errors.Is(err, ErrBusy) {
			t.Errorf("one too many got %v", err)
		}
		go guess(budget.With(ctx, budget.NewPool(0, nil).Hold(budget.Owner{ID: "another"})))
		if err := <-results; !errors.Is(err, ErrBusy) {
			t.Errorf("the one that gave way to another caller got %v", err)
		}
		giveUp()
		for range maxWaiting {
			if err := <-results; !errors.Is(err, context.Canceled) {
				t.Errorf("one that waited got %v", err)
			}
		}
	})
}

// The bubble's clock moves only during a rest.
func TestOnlyWrongPasswordsMakeTheHasherRest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h, cheap := newHasher(), recipe{memoryKiB: 8, passes: 1, salt: make([]byte, saltBytes)}
		stored := cheap.encode(cheap.sum("right"))
		for _, step := range []struct {
			password string
			times    int
			rests    time.Duration
		}{
			{"right", 100, 0},
			{"wrong", 17, 0},
			{"wrong", 8, 2 * time.Second},
			{"right", 100, 250 * time.Millisecond},
		} {
			began := time.Now()
			for range step.times {
				if right, err := h.matches(t.Context(), stored, step.password); err != nil || right != (step.password == "right") {
					t.Fatalf("%s: %t, %v", step.password, right, err)
				}
			}
			if rested := time.Since(began).Round(time.Millisecond); rested != step.rests {
				t.Errorf("%d times %s: rested %s, want %s", step.times, step.password, rested, step.rests)
			}
		}
	})
}

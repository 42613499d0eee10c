package budget

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// asker runs work in a queue until it is told to finish.
type asker struct {
	owner  string
	finish func()

	mu             sync.Mutex
	started, ended bool
	err            error
}

func ask(t *testing.T, q *Queue, owner string) *asker {
	t.Helper()
	ctx, finish := context.WithCancel(With(t.Context(), NewPool(0, errFull).Hold(Owner{ID: owner})))
	a := &asker{owner: owner, finish: finish}
	go func() {
		err := q.Run(ctx, func(ctx context.Context) error {
			a.note(func() { a.started = true })
			<-ctx.Done()
			return ctx.Err()
		})
		a.note(func() { a.ended, a.err = true, err })
	}()
	synctest.Wait()
	return a
}

func (a *asker) note(change func()) {
	a.mu.Lock()
	defer a.mu.Unlock()
	change()
}

func (a *asker) state() (running, ended bool, err error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.started && !a.ended, a.ended, a.err
}

func TestTurnsEndUpSharedEvenly(t *testing.T) {
	const turns, each = 6, 4
	gaveWay := 0
	for seed := range uint64(50) {
		synctest.Test(t, func(t *testing.T) {
			random, q := rand.New(rand.NewPCG(seed, 0)), &Queue{Turns: turns, Each: each, Patience: time.Second, Full: errFull}
			var askers []*asker
			for range 60 {
				if len(askers) > 0 && random.IntN(3) == 0 {
					askers[random.IntN(len(askers))].finish()
				} else {
					askers = append(askers, ask(t, q, fmt.Sprint(random.IntN(1+random.IntN(4)))))
				}
				time.Sleep(turns*time.Second + time.Millisecond)
				synctest.Wait()

				running, waiting, all, most := map[string]int{}, map[string]bool{}, 0, 0
				askers = slices.DeleteFunc(askers, func(a *asker) bool {
					runs, ended, err := a.state()
					switch {
					case runs:
						running[a.owner]++
						all, most = all+1, max(most, running[a.owner])
					case !ended:
						waiting[a.owner] = true
					case errors.Is(err, ErrGaveWay):
						gaveWay++
					}
					return ended
				})
				if all > turns || most > each {
					t.Fatalf("seed %d: too many run: %v", seed, running)
				}
				for owner := range waiting {
					if running[owner] < each && (all < turns || most > running[owner]+1) {
						t.Fatalf("seed %d: %s waits while these run: %v", seed, owner, running)
					}
				}
			}
			for _, a := range askers {
				a.finish()
			}
			if synctest.Wait(); len(q.claims)+len(q.running)+len(q.waiting) != 0 {
				t.Errorf("seed %d: something is left", seed)
			}
		})
	}
	if gaveWay == 0 {
		t.Error("nobody had to give way")
	}
}

func TestANewcomerGetsASeatAndTheNextTurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := &Queue{Turns: 1, Each: 1, Seats: 3, Full: errFull}
		var greedy []*asker
		for range 5 {
			greedy = append(greedy, ask(t, q, "greedy"))
		}
		calm := ask(t, q, "calm")
		for i, a := range greedy {
			if _, _, err := a.state(); errors.Is(err, ErrGaveWay) != (i >= 3) {
				t.Errorf("number %d: %v", i, err)
			}
		}
		greedy[0].finish()
		synctest.Wait()
		if running, _, err := calm.state(); !running {
			t.Errorf("the newcomer is not next: %v", err)
		}
	})
}

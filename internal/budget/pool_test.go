package budget

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"
)

var errFull = Full("There is no room.")

// kept is what a test knows of a hold.
type kept struct {
	tab   *Tab
	owner Owner
	size  int
}

// most reports whether an owner is one who must give way among these holds.
func most(holds []*kept, owner Owner) bool {
	held, strangers, mostKnown, mostStranger := map[Owner]int{}, 0, 0, 0
	for _, h := range holds {
		if held[h.owner] += h.size; h.owner.Stranger {
			strangers, mostStranger = strangers+h.size, max(mostStranger, held[h.owner])
		} else {
			mostKnown = max(mostKnown, held[h.owner])
		}
	}
	if strangers >= mostKnown {
		return owner.Stranger && held[owner] == mostStranger
	}
	return !owner.Stranger && held[owner] == mostKnown
}

func sum(holds []*kept) (total int) {
	for _, h := range holds {
		total += h.size
	}
	return total
}

func TestOnlyWhoeverHoldsMostGivesWayAndOnlyWhenThereIsNoRoom(t *testing.T) {
	const capacity = 1000
	refusals, evictions := 0, 0
	for seed := range uint64(200) {
		random, pool := rand.New(rand.NewPCG(seed, 0)), NewPool(capacity, errFull)
		anyone := func() Owner {
			n := random.IntN(6)
			return Owner{ID: fmt.Sprint(n), Stranger: n > 2}
		}
		var holds []*kept
		for range 300 {
			if len(holds) == 0 || random.IntN(4) == 0 {
				owner := anyone()
				holds = append(holds, &kept{tab: pool.Hold(owner), owner: owner})
			}
			i := random.IntN(len(holds))
			h := holds[i]
			switch random.IntN(10) {
			case 0:
				h.tab.Hold().Close()
				holds = slices.Delete(holds, i, i+1)
				continue
			case 1:
				h.owner = anyone()
				h.tab.Hold().Transfer(h.owner)
				continue
			}
			amount := max(random.IntN(200)-50, -h.size)
			h.size += amount
			err := h.tab.Add(amount)

			// Replay it: each that gave way must have been of the owner with most, while there was no room.
			for {
				gone := -1
				for i, other := range holds {
					if other.tab.Hold().Err() != nil && most(holds, other.owner) && (gone < 0 || other.size > holds[gone].size) {
						gone = i
					}
				}
				if gone < 0 {
					break
				}
				if evictions++; sum(holds) <= capacity {
					t.Fatalf("seed %d: a hold gave way while there was room", seed)
				}
				holds[gone].tab.Hold().Close()
				holds = slices.Delete(holds, gone, gone+1)
			}
			if slices.ContainsFunc(holds, func(other *kept) bool { return other.tab.Hold().Err() != nil }) {
				t.Fatalf("seed %d: a hold gave way whose owner did not hold most", seed)
			}
			if err != nil {
				if refusals++; sum(holds) <= capacity || h.size <= capacity && !most(holds, h.owner) {
					t.Fatalf("seed %d: refused with room left, or though another held more", seed)
				}
				h.size -= amount
			}
			if total := sum(holds); total > capacity || total != pool.held {
				t.Fatalf("seed %d: %d is held, and the pool says %d", seed, total, pool.held)
			}
		}
		for _, h := range holds {
			h.tab.Hold().Close()
		}
		if pool.held != 0 || pool.strangers != 0 || pool.leaving != 0 || len(pool.accounts) != 0 {
			t.Fatalf("seed %d: something is left: %+v", seed, pool)
		}
	}
	if refusals < 100 || evictions < 100 {
		t.Errorf("only %d refusals and %d evictions were tried", refusals, evictions)
	}
}

func TestACrowdOfIdleStrangersShutsNobodyOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool := NewPool(100, errFull)
		var crowd []*Hold
		for i := range 100 {
			tab := pool.Hold(Owner{ID: fmt.Sprint(i), Stranger: true})
			time.Sleep(spareAfter)
			_ = tab.Add(1)
			tab.Hold().SetIdle(true)
			crowd = append(crowd, tab.Hold())
		}
		if err := pool.Hold(Owner{ID: "busy", Stranger: true}).Add(3); err != nil {
			t.Errorf("a stranger who holds more than any other: %v", err)
		}
		for i, h := range crowd {
			if (h.Err() != nil) != (i < 3) {
				t.Errorf("number %d: %v", i, h.Err())
			}
		}
	})
}

func TestSomethingSharedIsCountedOnceUntilItsLastUserLeaves(t *testing.T) {
	pool := NewPool(100, errFull)
	var releases []func()
	for i := range 3 {
		release, err := pool.Hold(Owner{ID: fmt.Sprint(i)}).Share("view", func() int { return 60 })
		if err != nil {
			t.Fatal(err)
		}
		releases = append(releases, release)
	}
	for _, release := range releases {
		if pool.held != 60 {
			t.Errorf("%d is held", pool.held)
		}
		release()
	}
	if pool.held != 0 || len(pool.shares) != 0 {
		t.Errorf("%d is left", pool.held)
	}
}

func TestReadAllCountsTheRoomThatItKeeps(t *testing.T) {
	const limit = mostInChunks + 4*chunkBytes
	text := make([]byte, limit+1)
	_, _ = rand.NewChaCha8([32]byte{}).Read(text)
	for _, size := range []int{0, freeBytes - 1, freeBytes, 2 * freeBytes, 1_000_000, mostInChunks, mostInChunks + 1, limit, limit + 1} {
		for _, announced := range []int64{-1, int64(size)} {
			tab := NewPool(3*limit, errFull).Hold(Owner{})
			got, err := tab.ReadAll(bytes.NewReader(text[:size]), announced, limit)
			if err != nil || !bytes.Equal(got, text[:min(size, limit)]) {
				t.Errorf("%d bytes: got %d, and %v", size, len(got), err)
			}
			if counted := tab.Size(); size > freeBytes && (counted < len(got) || counted > cap(got)) {
				t.Errorf("%d bytes: %d are counted, and %d kept", size, counted, cap(got))
			}
		}
	}

	tab := NewPool(chunkBytes, errFull).Hold(Owner{})
	if start, err := tab.ReadAll(bytes.NewReader(text), -1, limit); !errors.Is(err, ErrGaveWay) || !bytes.Equal(start, text[:freeBytes]) || tab.Size() != 0 {
		t.Errorf("without room: %v, with %d bytes read and %d counted", err, len(start), tab.Size())
	}
	broken := io.MultiReader(bytes.NewReader(text[:3*freeBytes]), iotest.ErrReader(io.ErrUnexpectedEOF))
	if _, err := tab.ReadAll(broken, -1, limit); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("a broken text: %v", err)
	}
}

package token

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
	"latchkey/internal/store"
	"latchkey/internal/store/chore"
	"latchkey/internal/store/follow"
)

const usesInterval = 5 * time.Minute

// Options configure a [Store].
type Options struct {
	// Holding returns what a user holds now, without I/O. Default: there are no users.
	Holding func(userID string) (policy.Holding, bool)
	// Tenants holds the tenants that tokens can be confined to. Default: there are none.
	Tenants *tenant.Store
	Now     func() time.Time // default: time.Now
	Logger  *slog.Logger     // default: none
	// Changed is raised once memory has a change.
	Changed *follow.Signal
	// Retention is the least that a token is kept after it has ended.
	Retention time.Duration
	// Sure is the time by which that is over. Default: Now.
	Sure func() time.Time
	// Behind reports that the true time may be far later than Now. Default: never.
	Behind func() bool
}

// Store holds the tokens. It is safe for concurrent use.
type Store struct {
	db    *store.DB
	audit *audit.Log
	opts  Options

	// mu is never held during I/O.
	mu       sync.RWMutex
	keys     map[string]*key
	ordered  []*key // oldest first; appended to or replaced, and never changed
	revision int64  // memory has every change up to this one

	usesChore, pruneChore *chore.Chore
}

// Open loads the tokens of db. To keep the times of last use, and to prune, call [Store.Run].
func Open(ctx context.Context, db *store.DB, log *audit.Log, opts Options) (*Store, error) {
	if opts.Now == nil {
		opts.Now = time.Now
	}
	if opts.Sure == nil {
		opts.Sure = opts.Now
	}
	if opts.Behind == nil {
		opts.Behind = func() bool { return false }
	}
	if opts.Holding == nil {
		opts.Holding = func(string) (policy.Holding, bool) { return policy.Holding{}, false }
	}
	opts.Logger = cmp.Or(opts.Logger, slog.New(slog.DiscardHandler))
	s := &Store{db: db, audit: log, opts: opts, keys: map[string]*key{}, usesChore: chore.New(usesInterval), pruneChore: chore.New(pruneDelay)}
	if err := s.Reload(ctx); err != nil {
		return nil, err
	}
	return s, nil
}

// Run prunes the tokens that have ended, until ctx ends. It writes the times of last
// use a few minutes after one has moved, and once more before it returns.
func (s *Store) Run(ctx context.Context) {
	var running sync.WaitGroup
	running.Go(func() {
		s.usesChore.RunWhenAsked(ctx, s.opts.Logger, "cannot save when tokens were last used", s.saveUses)
	})
	running.Go(func() { s.pruneChore.Run(ctx, s.opts.Logger, "cannot prune the tokens", s.prune) })
	running.Wait()
	if err := s.saveUses(context.WithoutCancel(ctx)); err != nil {
		s.opts.Logger.Error("the tokens' latest times of use are lost", "error", err)
	}
}

// Review has the store see soon what there is to prune: the audit log has lost records, or the clock has jumped.
func (s *Store) Review() { s.pruneChore.Ask() }

// Now returns the time by which tokens are judged.
func (s *Store) Now() time.Time { return s.opts.Now() }

// Reload brings memory up to date with the database.
func (s *Store) Reload(ctx context.Context) error { return s.load(ctx, s.db.Reader()) }

func (s *Store) load(ctx context.Context, from store.Querier) error {
	s.mu.RLock()
	seen := s.revision
	s.mu.RUnlock()
	records, err := readRecords(ctx, from, seen)
	if err != nil {
		return fmt.Errorf("read the tokens: %w", err)
	}
	for _, r := range records {
		if r.damage != nil {
			s.opts.Logger.Error("a stored token is damaged, and will not work", "key_id", r.KeyID, "error", r.damage)
		}
	}
	s.apply(records)
	return nil
}

// apply takes committed records, makers first. Of two that race, the newer stays.
func (s *Store) apply(records []record) {
	if len(records) == 0 {
		return
	}
	defer s.opts.Changed.Raise()
	s.Review()
	s.mu.Lock()
	defer s.mu.Unlock()
	var changed []*key
	for _, r := range records {
		k := s.keys[r.KeyID]
		if k == nil {
			k = s.addKey(&r)
		} else if r.revision <= k.latest.revision {
			continue
		}
		k.latest, s.revision = &r, max(s.revision, r.revision)
		changed = append(changed, k)
	}
	for _, k := range changed {
		// Its maker may have published it already.
		if current := k.state.Load(); current == nil || current.record != k.latest {
			k.publish()
		}
	}
}

func (s *Store) addKey(r *record) *key {
	k := &key{maker: s.keys[r.Maker], holding: s.holding, used: s.usesChore}
	if k.maker != nil {
		k.maker.made = append(k.maker.made, k)
	} else if r.Maker != "" {
		r.RevokedAt = r.CreatedAt // Its maker's row was deleted, which must not set it free.
	}
	if !r.LastUsedAt.IsZero() {
		k.lastUsed.Store(r.LastUsedAt.UnixMicro())
		k.storedUse.Store(r.LastUsedAt.UnixMicro())
	}
	s.keys[r.KeyID], s.ordered = k, append(s.ordered, k)
	return k
}

// find returns nil for an unknown key id.
func (s *Store) find(keyID string) *state {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if k := s.keys[keyID]; k != nil {
		return k.state.Load()
	}
	return nil
}

func (s *Store) all() []*key {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.ordered
}

func (s *Store) family(of *state) []*state {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return of.key.family()
}

func (s *Store) saveUses(ctx context.Context) error {
	moved := map[*key]int64{}
	for _, k := range s.all() {
		if used := k.lastUsed.Load(); used != k.storedUse.Load() {
			moved[k] = used
		}
	}
	if len(moved) == 0 {
		return nil
	}
	err := s.db.WriteFast(ctx, func(tx *sql.Tx) error {
		for k, used := range moved {
			_, err := tx.ExecContext(ctx, `UPDATE tokens SET last_used_at = ? WHERE key_id = ?`, used, k.state.Load().KeyID)
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return fmt.Errorf("save when tokens were last used: %w", err)
	}
	for k, used := range moved {
		k.storedUse.Store(used)
	}
	return nil
}

// CountByStatus counts all tokens, whoever owns them.
func (s *Store) CountByStatus() map[Status]int {
	counts, now := map[Status]int{}, s.opts.Now()
	for _, k := range s.all() {
		counts[k.state.Load().token(now).Status]++
	}
	return counts
}

// Package webhook keeps the list of webhook ids whose calls are passed to Core,
// and rebuilds the bodies of those calls.
//
// A webhook id is all that it takes to start its automation, so it is a secret.
// Only its hash is stored, and all else knows a listing by a public id.
package webhook

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
	"latchkey/internal/store"
)

const (
	// MaxListings is how many ids may be listed.
	MaxListings = 200
	// MinSecretLength keeps out the ids that could be guessed, such as "doorbell".
	MinSecretLength = 16
	maxSecretLength = 200
	maxNameLength   = 100
)

var (
	ErrNotFound = errors.New("no listing has this id")
	ErrListed   = errors.New("this webhook id is listed already")
	ErrTooMany  = fmt.Errorf("%d webhook ids may be listed", MaxListings)
)

var secretPattern = regexp.MustCompile(`^[\w.~-]+$`)

// Listing is one listed webhook id, without the id.
type Listing struct {
	ID, Name, CreatedBy string
	CreatedAt           time.Time

	hash [sha256.Size]byte
}

// Store is safe for concurrent use. Each change commits with the audit row that
// it is given, whose subject it fills in.
type Store struct {
	db    *store.DB
	audit *audit.Log

	changing sync.Mutex
	listings atomic.Pointer[[]Listing]
}

// Open reads the listings into memory. No other process may change them.
func Open(ctx context.Context, db *store.DB, log *audit.Log) (*Store, error) {
	listings, err := store.Rows(ctx, db.Reader(), func(rows *sql.Rows) (l Listing, err error) {
		var hash []byte
		var created int64
		err = rows.Scan(&l.ID, &hash, &l.Name, &l.CreatedBy, &created)
		copy(l.hash[:], hash)
		l.CreatedAt = time.UnixMicro(created).UTC()
		return l, err
	}, `SELECT id, secret_hash, name, created_by, created_at FROM webhooks ORDER BY rowid`)
	if err != nil {
		return nil, fmt.Errorf("read the listed webhooks: %w", err)
	}
	s := &Store{db: db, audit: log}
	s.listings.Store(&listings)
	return s, nil
}

// NewSecret returns a webhook id with 128 random bits.
func NewSecret() string { return strings.ToLower(rand.Text()) }

// Faults returns what is wrong with a listing's name and webhook id.
func Faults(name, secret string) []policy.Fault {
	switch {
	case len(secret) < MinSecretLength || len(secret) > maxSecretLength || !secretPattern.MatchString(secret):
		return []policy.Fault{{Field: "webhook_id", Reason: fmt.Sprintf(
			"anyone who guesses it can call it, so it needs %d to %d of the characters A-Z a-z 0-9 - _ . ~; leave it out to have one made",
			MinSecretLength, maxSecretLength)}}
	case strings.TrimSpace(name) == "":
		return []policy.Fault{{Field: "name", Reason: "must not be empty"}}
	case strings.Contains(strings.ToLower(name), strings.ToLower(secret)):
		return []policy.Fault{{Field: "name", Reason: "the name is shown and logged, so it must not hold the webhook id"}}
	default:
		return account.NameFaults(name, "", maxNameLength)
	}
}

// List returns every listing, oldest first.
func (s *Store) List() []Listing { return slices.Clone(*s.listings.Load()) }

// Find returns the listing of a webhook id. It does the same work whether or not there is one.
func (s *Store) Find(secret string) (found Listing, ok bool) {
	hash := sha256.Sum256([]byte(secret))
	for _, l := range *s.listings.Load() {
		if l.hash == hash {
			found, ok = l, true
		}
	}
	return found, ok
}

// Add lists a webhook id that has no [Faults].
func (s *Store) Add(ctx context.Context, entry audit.Entry, name, secret string) (Listing, error) {
	s.changing.Lock()
	defer s.changing.Unlock()
	listings := s.List()
	if _, listed := s.Find(secret); listed {
		return Listing{}, ErrListed
	}
	if len(listings) >= MaxListings {
		return Listing{}, ErrTooMany
	}
	var random [6]byte
	rand.Read(random[:])
	l := Listing{
		ID: "wh_" + hex.EncodeToString(random[:]), Name: strings.TrimSpace(name), CreatedBy: entry.Actor.ID,
		CreatedAt: time.Now().UTC().Truncate(time.Microsecond), hash: sha256.Sum256([]byte(secret)),
	}
	return l, s.commit(ctx, entry, l, append(listings, l),
		`INSERT INTO webhooks (id, secret_hash, name, created_by, created_at) VALUES (?, ?, ?, ?, ?)`,
		l.ID, l.hash[:], l.Name, l.CreatedBy, l.CreatedAt.UnixMicro())
}

// Remove ends the listing with that public id.
func (s *Store) Remove(ctx context.Context, entry audit.Entry, id string) error {
	s.changing.Lock()
	defer s.changing.Unlock()
	listings := s.List()
	i := slices.IndexFunc(listings, func(l Listing) bool { return l.ID == id })
	if i < 0 {
		return ErrNotFound
	}
	removed := listings[i]
	return s.commit(ctx, entry, removed, slices.Delete(listings, i, i+1), `DELETE FROM webhooks WHERE id = ?`, id)
}

func (s *Store) commit(ctx context.Context, entry audit.Entry, changed Listing, after []Listing, statement string, args ...any) error {
	entry.Subject, entry.Reason = changed.ID, changed.Name
	err := s.db.Write(ctx, func(tx *sql.Tx) error {
		if len(after) < len(s.List()) {
			s.db.UseReserve(tx, store.All)
		}
		if _, err := tx.ExecContext(context.WithoutCancel(ctx), statement, args...); err != nil {
			return err
		}
		return s.audit.RecordTx(tx, entry)
	})
	if err == nil {
		s.listings.Store(&after)
	}
	return err
}

// Package automationgroup keeps named sets of automations, which Home
// Assistant has no notion of. It knows them only by id; home decides who may
// use a group, and acts on its members.
package automationgroup

import (
	"context"
	"crypto/rand"
	"database/sql"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/identity/account"
	"latchkey/internal/store"
)

// MaxGroups is how many groups a home may have.
const MaxGroups = 200

const maxNameLength = 100

var (
	ErrNotFound  = errors.New("no group has this id")
	ErrNameTaken = errors.New("another group has this name")
	ErrTooMany   = fmt.Errorf("a home may have %d groups", MaxGroups)
)

// Group is a named set of automations.
type Group struct {
	ID, Name, Description string
	Members               []string
	CreatedAt             time.Time
}

// Store is safe for concurrent use. Each change commits with the audit row that
// it is given, whose subject it fills in.
type Store struct {
	db    *store.DB
	audit *audit.Log
}

// New returns the groups in db.
func New(db *store.DB, log *audit.Log) *Store { return &Store{db, log} }

// List returns every group, oldest first.
func (s *Store) List(ctx context.Context) ([]Group, error) { return list(ctx, s.db.Reader()) }

// Get returns one group.
func (s *Store) Get(ctx context.Context, id string) (Group, error) {
	groups, err := s.List(ctx)
	if err != nil {
		return Group{}, err
	}
	return find(groups, id)
}

// Create stores a new group with the name, description and members of g.
func (s *Store) Create(ctx context.Context, entry audit.Entry, g Group) (Group, error) {
	var random [6]byte
	rand.Read(random[:])
	g.ID, g.CreatedAt = hex.EncodeToString(random[:]), time.Now().UTC().Truncate(time.Microsecond)
	return g, s.change(ctx, entry, func(tx *sql.Tx, groups []Group) (Group, error) {
		if len(groups) >= MaxGroups {
			return g, ErrTooMany
		}
		return g, put(tx, groups, g)
	})
}

// Update changes a group's name, description or members.
func (s *Store) Update(ctx context.Context, entry audit.Entry, id string, edit func(*Group) error) (g Group, err error) {
	err = s.change(ctx, entry, func(tx *sql.Tx, groups []Group) (Group, error) {
		if g, err = find(groups, id); err != nil {
			return g, err
		}
		if err := edit(&g); err != nil {
			return g, err
		}
		return g, put(tx, groups, g)
	})
	return g, err
}

// Delete removes a group, and leaves its automations as they are.
func (s *Store) Delete(ctx context.Context, entry audit.Entry, id string) error {
	return s.change(ctx, entry, func(tx *sql.Tx, groups []Group) (Group, error) {
		g, err := find(groups, id)
		if err == nil {
			_, err = tx.ExecContext(context.WithoutCancel(ctx), `DELETE FROM automation_groups WHERE id = ?`, id)
		}
		return g, err
	})
}

// Forget takes a deleted automation out of every group, so that a new one with its id starts in none.
func (s *Store) Forget(ctx context.Context, member string) error {
	return s.db.Write(ctx, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(context.WithoutCancel(ctx), `
			UPDATE automation_groups SET members = (SELECT json_group_array(value) FROM json_each(members) WHERE value <> ?1)
			WHERE EXISTS (SELECT 1 FROM json_each(members) WHERE value = ?1)`, member)
		return err
	})
}

func (s *Store) change(ctx context.Context, entry audit.Entry, apply func(*sql.Tx, []Group) (Group, error)) error {
	return s.db.Write(ctx, func(tx *sql.Tx) error {
		groups, err := list(context.WithoutCancel(ctx), tx)
		if err != nil {
			return err
		}
		g, err := apply(tx, groups)
		if err != nil {
			return err
		}
		entry.Subject, entry.Reason = g.ID, g.Name
		return s.audit.RecordTx(tx, entry)
	})
}

func find(groups []Group, id string) (Group, error) {
	if i := slices.IndexFunc(groups, func(g Group) bool { return g.ID == id }); i >= 0 {
		return groups[i], nil
	}
	return Group{}, ErrNotFound
}

func put(tx *sql.Tx, groups []Group, g Group) error {
	before, _ := find(groups, g.ID) // A new group had no name.
	if faults := account.NameFaults(g.Name, before.Name, maxNameLength); faults != nil {
		return account.Invalid(faults...)
	}
	if slices.ContainsFunc(groups, func(other Group) bool { return other.ID != g.ID && strings.EqualFold(other.Name, g.Name) }) {
		return ErrNameTaken
	}
	members, err := json.Marshal(append([]string{}, g.Members...))
	if err != nil {
		return err
	}
	_, err = tx.ExecContext(context.Background(), `
		INSERT INTO automation_groups (id, name, description, members, created_at) VALUES (?1, ?2, ?3, ?4, ?5)
		ON CONFLICT (id) DO UPDATE SET name = ?2, description = ?3, members = ?4`,
		g.ID, g.Name, g.Description, string(members), g.CreatedAt.UnixMicro())
	return err
}

func list(ctx context.Context, from store.Querier) ([]Group, error) {
	return store.Rows(ctx, from, func(rows *sql.Rows) (g Group, err error) {
		var members []byte
		var created int64
		if err := rows.Scan(&g.ID, &g.Name, &g.Description, &members, &created); err != nil {
			return g, err
		}
		g.CreatedAt = time.UnixMicro(created).UTC()
		err = json.Unmarshal(members, &g.Members)
		return g, err
	}, `SELECT id, name, description, members, created_at FROM automation_groups ORDER BY rowid`)
}

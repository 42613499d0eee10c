// Package directory remembers the home's names on disk. The command line uses
// them to resolve "area:Kitchen" without Core, and comparing them with Core's
// finds every renamed entity, even one renamed while Latchkey was stopped.
package directory

import (
	"context"
	"database/sql"
	"errors"
	"maps"
	"sync/atomic"
	"time"

	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/store"
)

const entityKind = "entity"

type key struct{ kind, id string }

var timeZoneKey = key{"setting", "time_zone"}

// Hooks let whoever stores grants follow renamed entities.
type Hooks struct {
	// RenameTx rewrites grants, old id to new, in the transaction that records the new ids.
	RenameTx func(tx *sql.Tx, renames map[string]string) error
	// Renamed brings the rewritten grants into force.
	Renamed func(context.Context) error
}

// Directory is safe for concurrent use.
type Directory struct {
	db       *store.DB
	hooks    Hooks
	location atomic.Pointer[time.Location]
}

// Open reads what is remembered.
func Open(ctx context.Context, db *store.DB, hooks Hooks) (*Directory, error) {
	names, err := load(ctx, db.Reader())
	if err != nil {
		return nil, err
	}
	d := &Directory{db: db, hooks: hooks}
	d.setTimeZone(names[timeZoneKey])
	return d, nil
}

// Location returns the home's time zone, or nil until Core has been reached once.
func (d *Directory) Location() *time.Location { return d.location.Load() }

func (d *Directory) setTimeZone(name string) {
	if location, err := time.LoadLocation(name); name != "" && err == nil {
		d.location.Store(location)
	}
}

// Resolver resolves places by the remembered names. known is false until Core has been reached once.
func (d *Directory) Resolver(ctx context.Context) (resolve policy.Resolver, known bool, err error) {
	names, err := load(ctx, d.db.Reader())
	return func(kind policy.PlaceKind, text string) (string, error) {
		places := map[string]string{}
		for k, name := range names {
			if k.kind == string(kind) {
				places[k.id] = name
			}
		}
		return policy.FindPlace(kind, text, places)
	}, len(names) > 0, err
}

// Entities returns the ids that were in Core's entity registry, in no order.
func (d *Directory) Entities(ctx context.Context) (ids []string, _ error) {
	names, err := load(ctx, d.db.Reader())
	for k, id := range names {
		if k.kind == entityKind {
			ids = append(ids, id)
		}
	}
	return ids, err
}

// Save remembers a catalog, and has grants follow the entities renamed since
// the last. It writes nothing when nothing differs.
func (d *Directory) Save(ctx context.Context, catalog mirror.Catalog) error {
	d.setTimeZone(catalog.TimeZone)
	now := flatten(catalog)
	before, err := load(ctx, d.db.Reader())
	if err != nil {
		return err
	}
	if !maps.Equal(before, now) {
		err := d.db.Write(ctx, func(tx *sql.Tx) error { return d.update(ctx, tx, now) })
		// A full disk need not stop reads, unless a deny list would lose its entity.
		if err != nil && (!errors.Is(err, store.ErrUnwritable) || len(renames(before, now)) > 0) {
			return err
		}
	}
	// Even with nothing to write, another process may just have followed a rename.
	return d.hooks.Renamed(ctx)
}

func (d *Directory) update(ctx context.Context, tx *sql.Tx, now map[key]string) error {
	before, err := load(ctx, tx)
	if err != nil {
		return err
	}
	for k := range before {
		if _, kept := now[k]; kept {
			continue
		}
		if _, err := tx.ExecContext(ctx, "DELETE FROM directory WHERE kind = ? AND id = ?", k.kind, k.id); err != nil {
			return err
		}
	}
	for k, name := range now {
		if old, ok := before[k]; ok && old == name {
			continue
		}
		if _, err := tx.ExecContext(ctx, "REPLACE INTO directory (kind, id, name) VALUES (?, ?, ?)", k.kind, k.id, name); err != nil {
			return err
		}
	}
	if renamed := renames(before, now); len(renamed) > 0 {
		return d.hooks.RenameTx(tx, renamed)
	}
	return nil
}

func renames(before, now map[key]string) map[string]string {
	renamed := map[string]string{}
	for k, id := range now {
		if old, ok := before[k]; ok && k.kind == entityKind && old != id {
			renamed[old] = id
		}
	}
	return renamed
}

func flatten(catalog mirror.Catalog) map[key]string {
	names := map[key]string{timeZoneKey: catalog.TimeZone}
	for entry, id := range catalog.Entities {
		// Entries without an id would all pass for one entity that keeps being renamed.
		if entry != "" {
			names[key{entityKind, entry}] = id
		}
	}
	for kind, places := range catalog.Places {
		for id, name := range places {
			names[key{string(kind), id}] = name
		}
	}
	return names
}

func load(ctx context.Context, from store.Querier) (map[key]string, error) {
	rows, err := from.QueryContext(ctx, "SELECT kind, id, name FROM directory")
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	names := map[key]string{}
	for rows.Next() {
		var k key
		var name string
		if err := rows.Scan(&k.kind, &k.id, &name); err != nil {
			return nil, err
		}
		names[k] = name
	}
	return names, rows.Err()
}

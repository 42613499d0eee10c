package directory_test

import (
	"context"
	"database/sql"
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"

	"latchkey/internal/home/directory"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/store"
	"latchkey/internal/store/storetest"
)

type names = map[string]string

// follower stands where the store of grants does.
type follower struct {
	renames []names
	reloads int
	fault   error
}

func open(t *testing.T, db *store.DB, f *follower) *directory.Directory {
	t.Helper()
	d, err := directory.Open(t.Context(), db, directory.Hooks{
		RenameTx: func(_ *sql.Tx, renames names) error {
			f.renames = append(f.renames, renames)
			return f.fault
		},
		Renamed: func(context.Context) error {
			f.reloads++
			return nil
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func save(t *testing.T, d *directory.Directory, catalog mirror.Catalog) {
	t.Helper()
	if err := d.Save(t.Context(), catalog); err != nil {
		t.Fatal(err)
	}
}

func TestRenamesAreFoundAcrossARestart(t *testing.T) {
	before := names{"1": "light.a", "2": "light.b", "": "light.x"}
	for name, tc := range map[string]struct {
		now  names
		want []names
	}{
		"nothing":                 {before, nil},
		"a rename":                {names{"1": "light.c", "2": "light.b"}, []names{{"light.a": "light.c"}}},
		"a swap":                  {names{"1": "light.b", "2": "light.a"}, []names{{"light.a": "light.b", "light.b": "light.a"}}},
		"the old id is taken":     {names{"1": "light.c", "3": "light.a"}, []names{{"light.a": "light.c"}}},
		"an entity is replaced":   {names{"3": "light.a"}, nil},
		"entries that lack an id": {names{"": "light.y"}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			db, f := storetest.Open(t), &follower{}
			save(t, open(t, db, f), mirror.Catalog{Entities: before})
			for range 2 {
				save(t, open(t, db, f), mirror.Catalog{Entities: tc.now})
			}
			if diff := cmp.Diff(tc.want, f.renames); diff != "" || f.reloads != 3 {
				t.Errorf("%d reloads; renames (-want +got):\n%s", f.reloads, diff)
			}
		})
	}
}

func TestARenameThatGrantsCouldNotFollowIsFoundAgain(t *testing.T) {
	f := &follower{fault: store.ErrUnwritable}
	d, renamed := open(t, storetest.Open(t), f), mirror.Catalog{Entities: names{"1": "light.b"}}
	save(t, d, mirror.Catalog{Entities: names{"1": "light.a"}})
	if err := d.Save(t.Context(), renamed); !errors.Is(err, store.ErrUnwritable) {
		t.Fatalf("Save gave %v, though grants did not follow", err)
	}
	f.fault, f.renames = nil, nil
	save(t, d, renamed)
	if diff := cmp.Diff([]names{{"light.a": "light.b"}}, f.renames); diff != "" {
		t.Error(diff)
	}
}

// runOnWriter returns how many rows the database's one writing connection has changed.
func runOnWriter(t *testing.T, db *store.DB, statement string) (changes int) {
	t.Helper()
	err := db.Write(t.Context(), func(tx *sql.Tx) error {
		_, err := tx.Exec(statement)
		return errors.Join(err, tx.QueryRow("SELECT total_changes()").Scan(&changes))
	})
	if err != nil {
		t.Fatal(err)
	}
	return changes
}

func TestOnlyDifferencesAreWritten(t *testing.T) {
	db := storetest.Open(t)
	d := open(t, db, &follower{})
	for _, step := range []struct {
		entities names
		rows     int
	}{
		{names{"1": "light.a", "2": "light.b"}, 3}, // with the time zone
		{names{"1": "light.a", "2": "light.b"}, 0},
		{names{"1": "light.a", "3": "light.c"}, 2},
	} {
		before := runOnWriter(t, db, "SELECT 1")
		save(t, d, mirror.Catalog{Entities: step.entities})
		if got := runOnWriter(t, db, "SELECT 1") - before; got != step.rows {
			t.Errorf("%v wrote %d rows, want %d", step.entities, got, step.rows)
		}
	}
}

func TestAnUnwritableDatabaseStopsOnlyARename(t *testing.T) {
	db := storetest.Open(t)
	d := open(t, db, &follower{})
	save(t, d, mirror.Catalog{Entities: names{"1": "light.a"}})
	runOnWriter(t, db, "PRAGMA query_only = ON")
	save(t, d, mirror.Catalog{Entities: names{"1": "light.a", "2": "light.b"}})
	if err := d.Save(t.Context(), mirror.Catalog{Entities: names{"1": "light.c"}}); !errors.Is(err, store.ErrUnwritable) {
		t.Errorf("a rename that could not be stored gave %v", err)
	}
}

func TestPlacesAndTheTimeZoneOutlastARestart(t *testing.T) {
	db := storetest.Open(t)
	d := open(t, db, &follower{})
	if _, known, err := d.Resolver(t.Context()); known || err != nil || d.Location() != nil {
		t.Fatalf("a new directory: known %v, zone %v, %v", known, d.Location(), err)
	}
	for _, areas := range []names{{"kitchen": "Old name", "attic": "Attic"}, {"kitchen": "Cookery"}} {
		save(t, d, mirror.Catalog{
			TimeZone: "UTC", Entities: names{"1": "light.a"},
			Places: map[policy.PlaceKind]names{policy.Area: areas, policy.Label: {"food": "Cookery"}},
		})
	}

	d = open(t, db, &follower{})
	resolve, known, err := d.Resolver(t.Context())
	if !known || err != nil || d.Location() == nil || d.Location().String() != "UTC" {
		t.Fatalf("known %v, zone %v, %v", known, d.Location(), err)
	}
	for _, tc := range []struct {
		kind       policy.PlaceKind
		text, want string
	}{
		{policy.Area, "cookery", "kitchen"},
		{policy.Area, "kitchen", "kitchen"},
		{policy.Label, "Cookery", "food"},
		{policy.Area, "Old name", ""},
		{policy.Area, "attic", ""},
		{policy.Floor, "kitchen", ""},
	} {
		if got, err := resolve(tc.kind, tc.text); got != tc.want || errors.Is(err, policy.ErrNoSuchPlace) != (tc.want == "") {
			t.Errorf("%s:%s gave %q, %v", tc.kind, tc.text, got, err)
		}
	}
	if save(t, d, mirror.Catalog{TimeZone: "Nowhere/Land"}); d.Location() == nil {
		t.Error("an unknown time zone replaced the known one")
	}
}

// Package storetest gives tests a real database.
package storetest

import (
	"testing"

	"latchkey/internal/store"
)

// Open returns a migrated database in a temporary directory, and closes it when
// the test ends.
func Open(t testing.TB) *store.DB {
	t.Helper()
	db, err := store.Open(t.Context(), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := db.Close(); err != nil {
			t.Errorf("close the database: %v", err)
		}
	})
	return db
}

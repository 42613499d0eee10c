package store

import (
	"database/sql"
	"path/filepath"
	"testing"

	"latchkey/test/harness/verify"
)

func TestAnUpgradeDropsWhatPointsAtNothing(t *testing.T) {
	db, err := sql.Open("sqlite", filepath.Join(t.TempDir(), "old.db"))
	verify.NoError(t, err)
	defer db.Close()
	provider, err := migrations(db)
	verify.NoError(t, err)
	_, err = provider.UpTo(t.Context(), 12)
	verify.NoError(t, err)
	_, err = db.ExecContext(t.Context(), `
		INSERT INTO tenants VALUES ('flat/1', 'flat', 'Flat', '{}', 0, '', 0), ('shed/1', 'shed', 'Shed', '{}', 0, '', 0);
		INSERT INTO identity_providers (slug, spec) VALUES
			('some', '{"name":"A","tenants":[{"group":"a","tenant":"shed"},{"group":"b","tenant":"attic"},{"group":"c","tenant":"flat"}]}'),
			('dead', '{"tenants":[{"group":"b","tenant":"attic"}]}'), ('none', '{"tenants":null}');
		INSERT INTO users VALUES ('made', 0, NULL, NULL, 0, '', 'admin', 0, '', NULL, '', 0, 0, 0), ('linked', 0, NULL, NULL, 0, '', 'user', 0, '', NULL, '', 0, 0, 0);
		INSERT INTO identities VALUES ('1', 'a', '1', 'made', 'some', '', 1, 0, 0), ('2', 'a', '2', 'linked', 'gone', '', 0, 0, 0), ('3', 'b', '3', 'linked', 'oidc', '', 0, 0, 0);
		INSERT INTO invitations VALUES ('admins', x'01', 'flat/1', 'viewer', '', 0, 'made', 0, 1), ('demoted', x'02', 'flat/1', 'viewer', '', 0, 'linked', 0, 1),
			('command', x'03', 'flat/1', 'viewer', '', 0, '', 0, 1)`)
	verify.NoError(t, err)
	verify.NoError(t, migrate(t.Context(), db))

	for query, want := range map[string][]string{
		`SELECT spec FROM identity_providers ORDER BY rowid`: {
			`{"name":"A","tenants":[{"group":"a","tenant":"shed"},{"group":"c","tenant":"flat"}]}`, `{"tenants":[]}`, `{"tenants":null}`,
		},
		`SELECT role || ' ' || role_source FROM users ORDER BY rowid`: {"admin provider", "user "},
		`SELECT provider FROM identities ORDER BY rowid`:              {"some", "", "oidc"},
		`SELECT id FROM invitations ORDER BY rowid`:                   {"admins", "command"},
	} {
		got, err := Rows(t.Context(), db, func(rows *sql.Rows) (text string, err error) {
			err = rows.Scan(&text)
			return text, err
		}, query)
		verify.NoError(t, err)
		verify.Same(t, query, got, want)
	}
}

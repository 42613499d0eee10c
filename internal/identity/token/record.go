package token

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"time"

	"latchkey/internal/policy"
	"latchkey/internal/store"
)

// record is a row of the table.
type record struct {
	Token
	revision      int64
	hash, oldHash digest
	leases        []lease
	// damage is why the row could not be read. Such a token holds nothing and
	// counts as expired, so one bad row neither opens the home nor stops the rest.
	damage error
}

// readRecords returns the rows changed after a revision, makers first.
func readRecords(ctx context.Context, from store.Querier, after int64) ([]record, error) {
	rows, err := from.QueryContext(ctx, `
		SELECT key_id, revision, secret_hash, old_secret_hash, grace_ends_at, coalesce(maker, ''), owner, created_by, created_at,
			revoked_at, last_used_at, name, grant_json, scopes, not_before, expires_at, schedule, networks, rate_limit, report_admin,
			tenant, preset, app
		FROM tokens INDEXED BY tokens_by_revision WHERE revision > ? ORDER BY id`, after)
	if err != nil {
		return nil, err
	}
	defer rows.Close()

	var records []record
	for rows.Next() {
		var r record
		var hash, oldHash, grant, scopes, schedule, networks, app []byte
		err := rows.Scan(&r.KeyID, &r.revision, &hash, &oldHash, timeColumn{&r.GraceEndsAt}, &r.Maker, &r.Owner, &r.CreatedBy,
			timeColumn{&r.CreatedAt}, timeColumn{&r.RevokedAt}, timeColumn{&r.LastUsedAt}, &r.Name, &grant, &scopes,
			timeColumn{&r.Terms.NotBefore}, timeColumn{&r.Terms.ExpiresAt}, &schedule, &networks, &r.Terms.RateLimit, &r.ReportAdmin,
			&r.TenantID, &r.Preset, &app)
		if err != nil {
			return nil, err
		}
		copy(r.hash[:], hash)
		copy(r.oldHash[:], oldHash)
		if r.damage = r.decode(grant, scopes, schedule, networks); r.damage != nil {
			r.Spec = Spec{Name: r.Name, Terms: policy.Terms{ExpiresAt: r.CreatedAt}}
		}
		r.Tenant = r.TenantID.Slug()
		r.decodeApp(app)
		records = append(records, r)
	}
	return records, rows.Err()
}

func (r *record) decode(grant, scopes, schedule, networks []byte) error {
	var scopeNames, networkTexts []string
	var windows []policy.Window
	err := errors.Join(json.Unmarshal(grant, &r.Grant), json.Unmarshal(scopes, &scopeNames),
		json.Unmarshal(schedule, &windows), json.Unmarshal(networks, &networkTexts))
	if err != nil {
		return err
	}
	var faults []policy.Fault
	if r.Terms.Schedule, faults = policy.NewSchedule(windows); faults != nil {
		return &Invalid{faults}
	}
	if r.Terms.Networks, faults = policy.ParseNetworks(networkTexts); faults != nil {
		return &Invalid{faults}
	}
	r.Scopes, err = policy.ParseScopes(scopeNames)
	return err
}

// save inserts or replaces the row, and gives r the next revision. A transaction
// that has begun is not cancelled.
func (r *record) save(tx *sql.Tx) error {
	networks := []string{}
	for _, network := range r.Terms.Networks {
		networks = append(networks, network.String())
	}
	var texts [4]string
	for i, value := range []any{r.Grant, r.Scopes.Names(), r.Terms.Schedule.Windows(), networks} {
		encoded, err := json.Marshal(value)
		if err != nil {
			return err
		}
		texts[i] = string(encoded)
	}
	r.damage = nil
	return tx.QueryRowContext(context.Background(), `
		INSERT INTO tokens (revision, key_id, maker, created_by, created_at, secret_hash, old_secret_hash, grace_ends_at,
			revoked_at, name, grant_json, scopes, schedule, networks, not_before, expires_at, rate_limit, report_admin, owner, tenant, preset)
		VALUES ((SELECT max(coalesce(max(revision), 0), (SELECT revision FROM revisions WHERE name = 'tokens')) + 1 FROM tokens),
			?1, nullif(?2, ''), ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14, ?15, ?16, ?17, ?18, ?19, ?20)
		ON CONFLICT (key_id) DO UPDATE SET revision = excluded.revision, created_at = ?4, secret_hash = ?5, old_secret_hash = ?6,
			grace_ends_at = ?7, revoked_at = ?8, name = ?9, grant_json = ?10, scopes = ?11, schedule = ?12, networks = ?13,
			not_before = ?14, expires_at = ?15, rate_limit = ?16, report_admin = ?17
		RETURNING revision`,
		r.KeyID, r.Maker, r.CreatedBy, micros(r.CreatedAt), r.hash[:], r.oldHash[:], micros(r.GraceEndsAt),
		micros(r.RevokedAt), r.Name, texts[0], texts[1], texts[2], texts[3],
		micros(r.Terms.NotBefore), micros(r.Terms.ExpiresAt), r.Terms.RateLimit, r.ReportAdmin, r.Owner,
		string(r.TenantID), r.Preset).Scan(&r.revision)
}

func micros(t time.Time) sql.NullInt64 {
	return sql.NullInt64{Int64: t.UnixMicro(), Valid: !t.IsZero()}
}

// timeColumn scans what micros stored.
type timeColumn struct{ into *time.Time }

func (c timeColumn) Scan(value any) error {
	var column sql.NullInt64
	err := column.Scan(value)
	if column.Valid {
		*c.into = time.UnixMicro(column.Int64).UTC()
	}
	return err
}

package token

import (
	"context"
	"crypto/subtle"
	"database/sql"
	"encoding/json"
	"slices"
	"time"
)

const (
	// LeaseLife is how long an app's secret lasts. It is the same in Home Assistant.
	LeaseLife = 30 * time.Minute
	// maxLeases is how many can be live at once, say for the tabs of a browser. The oldest gives way.
	maxLeases = 64
)

type lease struct {
	Hash   []byte    `json:"hash"`
	EndsAt time.Time `json:"ends_at"`
}

// lease adds a secret to r, and forgets those that have run out.
func (r *record) lease(now time.Time) Leased {
	wire, hash := newSecret(r.KeyID)
	end := now.Add(LeaseLife)
	live := slices.DeleteFunc(slices.Clone(r.leases), func(l lease) bool { return !now.Before(l.EndsAt) })
	r.leases = slices.Concat(live[max(0, len(live)+1-maxLeases):], []lease{{hash[:], end}})
	// The secret itself is left its whole life, in case the token's is extended.
	if r.Terms.ExpiredAt(end) {
		end = r.Terms.ExpiresAt
	}
	return Leased{Issued{Wire: wire}, end.Sub(now)}
}

// checkLease returns [ErrUnknown] or [ErrExpired] unless hash is that of a live lease.
func (r *record) checkLease(hash *digest, now time.Time) error {
	for _, l := range r.leases {
		if subtle.ConstantTimeCompare(l.Hash, hash[:]) != 1 {
			continue
		}
		if !now.Before(l.EndsAt) {
			return ErrExpired
		}
		return nil
	}
	return ErrUnknown
}

// appColumn is the column app, by way of the record's own fields.
type appColumn struct {
	*App
	Leases *[]lease `json:"leases"`
}

// saveApp must follow [record.save], which gives the row its revision.
func (r *record) saveApp(tx *sql.Tx) error {
	text, err := json.Marshal(appColumn{&r.App, &r.leases})
	if err != nil {
		return err
	}
	_, err = tx.ExecContext(context.Background(), `UPDATE tokens SET app = ? WHERE key_id = ?`, string(text), r.KeyID)
	return err
}

// decodeApp leaves a token whose column is damaged with no secret that works.
func (r *record) decodeApp(text []byte) {
	if text != nil && json.Unmarshal(text, &appColumn{&r.App, &r.leases}) != nil {
		r.leases = nil
	}
}

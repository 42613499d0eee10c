package account

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/internal/store"
)

// HAUser is a user of Home Assistant, as Core describes them.
type HAUser struct {
	ID, Name      string
	Admin, Active bool
}

// ByHAUser returns the account that is linked to a user of Home Assistant, working or not.
func (s *Store) ByHAUser(haUserID string) (userID string, ok bool) {
	if u := s.roster.Get().byHAUser[haUserID]; u != nil {
		return u.ID, true
	}
	return "", false
}

// ForHAUser returns the linked account, which it makes on first sight and keeps
// up to date. It does no I/O when nothing differs.
func (s *Store) ForHAUser(ctx context.Context, ha HAUser) (userID string, err error) {
	if ha.ID == "" {
		return "", errors.New("a user of Home Assistant has no id")
	}
	if u := s.roster.Get().byHAUser[ha.ID]; u != nil && u.HA == ha {
		return u.ID, nil
	}
	err = s.Write(ctx, func(tx *sql.Tx) error {
		u, err := selectUser(context.WithoutCancel(ctx), tx, `ha_user_id = ?`, ha.ID)
		if errors.Is(err, ErrNotFound) {
			u = s.newUser(Profile{GivenRole: policy.RoleGuest})
		} else if err != nil {
			return err
		}
		userID = u.ID
		return s.adopt(tx, u, ha)
	})
	return userID, err
}

// SyncHAUsers takes Core's whole list of users. It updates the linked accounts,
// and treats those that are not listed as deactivated. It makes no account, and
// does no I/O when nothing differs.
func (s *Store) SyncHAUsers(ctx context.Context, list []HAUser) error {
	listed := map[string]HAUser{}
	for _, ha := range list {
		listed[ha.ID] = ha
	}
	stale := map[string]HAUser{}
	for haUserID, u := range s.roster.Get().byHAUser {
		ha, ok := listed[haUserID]
		if !ok {
			ha = HAUser{ID: haUserID, Name: u.HA.Name}
		}
		if ha != u.HA {
			stale[u.ID] = ha
		}
	}
	if len(stale) == 0 {
		return nil
	}
	return s.Write(ctx, func(tx *sql.Tx) error {
		for id, ha := range stale {
			u, err := s.FindTx(tx, id)
			if err == nil {
				err = s.adopt(tx, u, ha)
			}
			if err != nil && !errors.Is(err, ErrNotFound) {
				return err
			}
		}
		return nil
	})
}

// adopt stores what Core says of u.
func (s *Store) adopt(tx *sql.Tx, u User, ha HAUser) error {
	if u.HA == ha {
		return nil
	}
	entry := audit.Entry{Actor: audit.Actor{Source: "home_assistant", Name: "Home Assistant"}, Action: "user.update", Subject: u.ID}
	if u.HA.ID == "" {
		entry.Action = "user.create"
	}
	if u.HA.Active && !ha.Active || u.HA.Admin && !ha.Admin {
		s.db.UseReserve(tx, store.All)
	}
	s.db.UseReserve(tx, store.Half) // Opening the panel is a sign-in.
	u.HA = ha
	entry.Reason = fmt.Sprintf("Home Assistant's user %q has the role %s.", ha.Name, u.Role())
	if !ha.Active {
		entry.Reason = fmt.Sprintf("Home Assistant's user %q is deactivated or gone.", ha.Name)
		if _, err := s.opts.Sessions.EndAllTx(tx, u.ID, ""); err != nil {
			return err
		}
	}
	if err := u.save(tx); err != nil {
		return err
	}
	return s.audit.RecordTx(tx, entry)
}

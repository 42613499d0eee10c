package tenant

import (
	"context"
	"database/sql"
	"fmt"
	"reflect"
	"strings"

	"latchkey/internal/etag"
	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
	"latchkey/internal/store"
)

// maxFounded is how many tenants a person who is not a platform admin may make.
const maxFounded = 10

// Draft asks for a tenant. Only a platform admin may give a slug or a grant.
type Draft struct {
	Name string
	// Slug, when empty, is made from the name.
	Slug string
	// Grant must come from [policy.Grant.Normalize].
	Grant policy.Grant
}

// MayGrant returns a *policy.Refusal, and audits it, unless the caller may set a tenant's grant.
func (s *Store) MayGrant(by policy.Caller, action, slug string) error {
	var st Standing
	var err error
	if slug != "" {
		st, err = s.Find(by, slug)
	}
	if err == nil && !IsPlatformAdmin(by) {
		err = errGrant()
	}
	s.auditRefusal(by, st.Tenant, action, slug, err)
	return err
}

func errGrant() error { return policy.NotGranted("Only a platform admin sets a tenant's grant.") }

// Create makes a tenant, with the user who calls as its admin. Its error is a
// *policy.Refusal, [problem.Invalid], [ErrSlugTaken], or a fault of the database.
func (s *Store) Create(ctx context.Context, by policy.Caller, draft Draft) (Standing, error) {
	t := &Tenant{Name: strings.TrimSpace(draft.Name), Grant: draft.Grant}
	err := s.Write(ctx, func(tx *sql.Tx) error {
		if !IsPlatformAdmin(by) {
			t.founder = by.UserID
			if err := mayFound(tx, by, t, draft.Slug); err != nil {
				return err
			}
		}
		if faults := append(nameFaults(t.Name), slugFaults(draft.Slug)...); faults != nil {
			return account.Invalid(faults...)
		}
		return s.insert(tx, by, t, draft.Slug, by.UserID)
	})
	if err != nil {
		s.auditRefusal(by, nil, "tenant.create", "", err)
		return Standing{}, err
	}
	return s.Find(by, t.Slug())
}

func mayFound(tx *sql.Tx, by policy.Caller, t *Tenant, slug string) error {
	switch {
	case !by.IsPerson():
		return policy.NotGranted("Making a tenant is for a person who has signed in, and for platform admins.")
	case t.HasGrant():
		return errGrant()
	case slug != "":
		return policy.NotGranted("Only a platform admin chooses a slug.")
	}
	var founded int
	if err := tx.QueryRowContext(context.Background(), `SELECT count(*) FROM tenants WHERE founder = ? AND NOT personal`, by.UserID).Scan(&founded); err != nil {
		return err
	}
	if founded >= maxFounded {
		return &policy.Refusal{Code: policy.CodeTooMany, Message: fmt.Sprintf("You may make %d tenants. Delete one first.", maxFounded)}
	}
	return nil
}

// CreatePersonalTx makes a new account's empty tenant, inside [Store.Write].
func (s *Store) CreatePersonalTx(tx *sql.Tx, by policy.Caller, u account.User) error {
	return s.insert(tx, by, &Tenant{Name: "Personal", Personal: true, founder: u.ID}, "", u.ID)
}

// insert gives t its id, and a first admin unless that is empty.
func (s *Store) insert(tx *sql.Tx, by policy.Caller, t *Tenant, wantedSlug, admin string) error {
	slug, err := freeSlug(tx, t, wantedSlug)
	if err != nil {
		return err
	}
	t.ID, t.CreatedAt = policy.TenantID(slug+"/"+randomHex(8)), s.now()
	if err := t.save(tx); err != nil {
		return err
	}
	if admin != "" {
		if err := s.saveMember(tx, t.ID, admin, "", Admin); err != nil {
			return err
		}
	}
	return s.record(tx, by, t, "tenant.create", slug, fmt.Sprintf("Made the tenant %q.", t.Name))
}

// Change is what to change of a tenant. A nil field is kept.
type Change struct {
	Name  *string
	Grant *policy.Grant
}

// Update changes a tenant. Its errors are those of [Store.Create], and [ErrNotFound].
func (s *Store) Update(ctx context.Context, by policy.Caller, slug string, change Change) (Standing, error) {
	err := s.change(ctx, by, "tenant.update", slug, func(tx *sql.Tx, st Standing) error {
		if change.Grant != nil && !IsPlatformAdmin(by) {
			return errGrant()
		}
		if err := st.mayManage(); err != nil {
			return err
		}
		if err := etag.Check(ctx, st.ETagFor(by)); err != nil {
			return err
		}
		var changed []string
		before := st.Name
		if change.Name != nil && strings.TrimSpace(*change.Name) != before {
			st.Name = strings.TrimSpace(*change.Name)
			changed = append(changed, fmt.Sprintf("name to %q", st.Name))
		}
		// The tenant's admins read this row, so it does not spell the grant out.
		if change.Grant != nil && !reflect.DeepEqual(*change.Grant, st.Grant) {
			if change.Grant.Narrows(st.Grant) {
				s.db.UseReserve(tx, store.Half)
			}
			st.Grant, changed = *change.Grant, append(changed, "grant")
		}
		if faults := nameFaults(st.Name); faults != nil {
			return account.Invalid(faults...)
		}
		if changed == nil {
			return nil
		}
		if err := st.save(tx); err != nil {
			return err
		}
		return s.record(tx, by, st.Tenant, "tenant.update", slug, fmt.Sprintf("Changed the tenant %q: %s.", before, strings.Join(changed, ", ")))
	})
	if err != nil {
		return Standing{}, err
	}
	return s.Find(by, slug)
}

// Delete removes a tenant with its members, its invitations and the identity providers' groups that
// lead to it. The tokens that are confined to it never work again.
func (s *Store) Delete(ctx context.Context, by policy.Caller, slug string) error {
	return s.change(ctx, by, "tenant.delete", slug, func(tx *sql.Tx, st Standing) error {
		if err := st.MayDelete(by); err != nil {
			return err
		}
		s.db.UseReserve(tx, store.All)
		if _, err := tx.ExecContext(context.Background(), `DELETE FROM tenants WHERE id = ?`, string(st.ID)); err != nil {
			return err
		}
		return s.record(tx, by, st.Tenant, "tenant.delete", slug, fmt.Sprintf("Deleted the tenant %q.", st.Name))
	})
}

package account_test

import (
	"testing"

	"latchkey/internal/identity/account"
	"latchkey/internal/identity/identitytest"
	"latchkey/internal/policy"
	"latchkey/test/harness/verify"
)

func TestWhoMayManageUsers(t *testing.T) {
	whole := []string{policy.WholeHome}
	for _, c := range []struct {
		name   string
		scopes policy.Scopes
		grant  policy.Grant
		want   error
	}{
		{"the scope and the whole home", policy.UsersWrite, policy.Grant{Control: whole}, nil},
		{"every other scope", policy.AllScopes &^ policy.UsersWrite, policy.Grant{Control: whole}, identitytest.Refused(policy.CodeMissingScope)},
		{"reading the whole home", policy.AllScopes, policy.Grant{Read: whole}, identitytest.Refused(policy.CodeNeedsWholeHome)},
		{"all but a lock", policy.AllScopes, policy.Grant{Control: whole, Deny: []string{"lock.door"}}, identitytest.Refused(policy.CodeNeedsWholeHome)},
	} {
		s := identitytest.Open(t)
		by, id := policy.Caller{Source: policy.SourceToken, Scopes: c.scopes, Access: policy.Compile(c.grant)}, s.Add(t, "ann", policy.RoleUser).UserID
		identitytest.Want(t, c.name+" disables", identitytest.ErrorOf(s.Accounts.Update(t.Context(), by, id, account.Change{Edit: identitytest.Disable})), c.want)
		identitytest.Want(t, c.name+" deletes", s.Accounts.Delete(t.Context(), by, id), c.want)
		_, works := s.Accounts.Holding(id)
		verify.Same(t, c.name+": the account still works", works, c.want != nil)
	}
}

func TestWhichAdminMustStay(t *testing.T) {
	demote := func(p *account.Profile) { p.GivenRole = policy.RoleUser }
	for _, c := range []struct {
		name  string
		other func(*account.Profile)
		want  error
	}{
		{"beside another", func(*account.Profile) {}, nil},
		{"beside a disabled one", identitytest.Disable, account.ErrLastAdmin},
		{"beside a former one", demote, account.ErrLastAdmin},
	} {
		s := identitytest.Open(t)
		id := s.Add(t, "ann", policy.RoleAdmin).UserID
		s.Edit(t, s.Add(t, "bob", policy.RoleAdmin), c.other)
		identitytest.Want(t, c.name+", disabled", identitytest.ErrorOf(s.Accounts.Update(t.Context(), identitytest.Operator(), id, account.Change{Edit: identitytest.Disable})), c.want)
		identitytest.Want(t, c.name+", demoted", identitytest.ErrorOf(s.Accounts.Update(t.Context(), identitytest.Operator(), id, account.Change{Edit: demote})), c.want)
		identitytest.Want(t, c.name+", deleted", s.Accounts.Delete(t.Context(), identitytest.Operator(), id), c.want)
	}
}

func TestAnAdminRoleThatHomeAssistantLendsIsNeitherTakenNorKept(t *testing.T) {
	s := identitytest.Open(t)
	s.Add(t, "owner", policy.RoleAdmin)
	lent := account.HAUser{ID: "1", Name: "Lodger", Active: true, Admin: true}
	id, err := s.Accounts.ForHAUser(t.Context(), lent)
	verify.NoError(t, err)
	identitytest.Want(t, "deleting", s.Accounts.Delete(t.Context(), identitytest.Operator(), id), account.ErrHAAdmin)

	s.Edit(t, policy.Caller{UserID: id}, func(p *account.Profile) { p.DisplayName = "Upstairs" })
	lent.Admin = false
	verify.NoError(t, s.Accounts.SyncHAUsers(t.Context(), []account.HAUser{lent}))
	held, _ := s.Accounts.Holding(id)
	verify.Same(t, "the role afterwards", held.Role, policy.RoleGuest)
	identitytest.Want(t, "deleting afterwards", s.Accounts.Delete(t.Context(), identitytest.Operator(), id), nil)
}

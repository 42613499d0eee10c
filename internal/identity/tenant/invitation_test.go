package tenant_test

import (
	"errors"
	"testing"
	"time"

	"latchkey/internal/identity/account"
	"latchkey/internal/identity/identitytest"
	"latchkey/internal/identity/tenant"
	"latchkey/test/harness/verify"
)

func TestWhoMayAcceptAnInvitation(t *testing.T) {
	const address = "guest@example.org"
	has := func(email string, verified bool) func(flat) {
		return func(f flat) {
			f.Edit(t, f.outsider, func(p *account.Profile) { p.Email = email })
			f.Edit(t, f.outsider, func(p *account.Profile) { p.EmailVerified = verified })
		}
	}
	is := func(role string) func(flat) {
		return func(f flat) {
			verify.NoError(t, identitytest.ErrorOf(f.Tenants.SetMember(t.Context(), f.owner, "flat", f.outsider.UserID, role)))
		}
	}
	for _, c := range []struct {
		name      string
		offer     tenant.Offer
		meanwhile func(flat)
		want      error
	}{
		{"in its last second", tenant.Offer{}, func(f flat) { f.Advance(tenant.InvitationLife - time.Second) }, nil},
		{"at its end", tenant.Offer{}, func(f flat) { f.Advance(tenant.InvitationLife) }, tenant.ErrNoInvitation},
		{"from an admin who has been disabled", tenant.Offer{}, func(f flat) { f.Edit(t, f.admin, identitytest.Disable) }, tenant.ErrNoInvitation},
		{"with the address verified", tenant.Offer{Email: address}, has(address, true), nil},
		{"with the address only claimed", tenant.Offer{Email: address}, has(address, false), nil},
		{"with another address", tenant.Offer{Email: address}, has("other@example.org", false), tenant.ErrOtherAddress},
		{"mailed to the claimed address", tenant.Offer{Email: address, Mailed: true}, has(address, false), nil},
		{"mailed to another address", tenant.Offer{Email: address, Mailed: true}, has("other@example.org", true), tenant.ErrOtherAddress},
		{"with a lower role", tenant.Offer{}, is("viewer"), nil},
		{"with the same role", tenant.Offer{}, is("operator"), tenant.ErrAlreadyMember},
	} {
		f := newFlat(t)
		c.offer.Role = "operator"
		_, secret, err := f.Tenants.Invite(t.Context(), f.admin, "flat", c.offer)
		verify.NoError(t, err)
		c.meanwhile(f)
		joined, err := f.Tenants.Accept(t.Context(), f.outsider, secret)
		identitytest.Want(t, c.name, err, c.want)
		verify.Same(t, c.name+": has the role", joined.Role == tenant.Operator, c.want == nil)
		stillOpen := identitytest.ErrorOf(f.Tenants.Preview(f.outsider, secret)) == nil
		verify.Same(t, c.name+": still open", stillOpen, c.want != nil && !errors.Is(c.want, tenant.ErrNoInvitation))
	}
}

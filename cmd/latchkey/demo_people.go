package main

import (
	"context"
	"crypto/rand"

	"latchkey/internal/gateway"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
)

type demoAccount struct {
	account.User
	password string
}

// demoPeople are an owner, and a lodger who has the guest room.
type demoPeople struct {
	owner, lodger demoAccount
	tenant        string
}

func addPeople(ctx context.Context, g *gateway.Gateway) (people demoPeople, err error) {
	add := func(profile account.Profile) (made demoAccount, err error) {
		made.password = rand.Text()[:16]
		made.User, err = g.Accounts.Create(ctx, gateway.Operator(), profile, made.password)
		return made, err
	}
	if people.owner, err = add(account.Profile{Username: "owner", DisplayName: "Owner", GivenRole: policy.RoleAdmin}); err != nil {
		return people, err
	}
	if people.lodger, err = add(account.Profile{Username: "lodger", DisplayName: "Lodger", GivenRole: policy.RoleGuest}); err != nil {
		return people, err
	}
	asOwner := people.owner.As(gateway.Operator())
	room, err := g.Tenants.Create(ctx, asOwner, tenant.Draft{
		Name: "Guest room", Grant: policy.Grant{Control: []string{"area:guest_room", "label:guest"}},
	})
	if err != nil {
		return people, err
	}
	people.tenant = room.Slug()
	_, err = g.Tenants.SetMember(ctx, asOwner, people.tenant, people.lodger.ID, string(tenant.Operator))
	return people, err
}

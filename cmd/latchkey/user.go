package main

import (
	"context"
	"errors"
	"fmt"

	"latchkey/internal/config"
	"latchkey/internal/gateway"
	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
)

type userAddCommand struct {
	Username string `required:"" placeholder:"NAME" help:"2 to 32 letters, digits, dots, hyphens or underscores, starting with a letter."`
	Role     string `help:"admin, user, readonly or guest. Default: admin for the first account, and user after that."`
	passwordSource
	config.Flags
}

func (c *userAddCommand) Run(ctx context.Context) error {
	return withData(ctx, c.Flags, func(data *gateway.Data, dir string) error {
		profile := account.Profile{Username: c.Username, GivenRole: policy.Role(c.Role)}
		switch {
		case c.Role != "":
		case data.Accounts.HasOwnUsers():
			profile.GivenRole = policy.RoleUser
		default:
			profile.GivenRole = policy.RoleAdmin
		}
		// Nobody should type a password for a command that is bound to fail.
		if faults := profile.Faults(); faults != nil {
			return account.Invalid(faults...)
		}
		if u, err := data.Accounts.Find(c.Username); err == nil {
			return fmt.Errorf("the user %s exists already; latchkey user-reset sets a new password", u.Username)
		}
		password, err := c.read(ctx)
		if err != nil {
			return err
		}
		u, err := data.Accounts.Create(ctx, gateway.Operator(), profile, password)
		if err != nil {
			return err
		}
		say("Made the user %s, with the role %s, in %s.", u.Username, u.Role(), dir)
		return nil
	})
}

type userResetCommand struct {
	Username string `required:"" placeholder:"NAME" help:"The user's username or id."`
	Role     string `help:"Also change the role: admin, user, readonly or guest."`
	passwordSource
	config.Flags
}

func (c *userResetCommand) Run(ctx context.Context) error {
	var change account.Change
	if c.Role != "" {
		role, err := policy.ParseRole(c.Role)
		if err != nil {
			return err
		}
		change.Edit = func(p *account.Profile) { p.GivenRole = role }
	}
	return withData(ctx, c.Flags, func(data *gateway.Data, dir string) error {
		u, err := data.Accounts.Find(c.Username)
		if err != nil {
			return fmt.Errorf("there is no user %q in %s; latchkey user-add makes one", c.Username, dir)
		}
		if u.HA.ID != "" {
			return errors.New("this user signs in through Home Assistant, and has no password here")
		}
		password, err := c.read(ctx)
		if err != nil {
			return err
		}
		change.Password = &password
		if u, err = data.Accounts.Update(ctx, gateway.Operator(), u.ID, change); err != nil {
			return err
		}
		say("Set the password of %s (%s), unlocked the account and ended its sessions.", u.Name(), u.Role())
		if u.Disabled {
			say("The account is disabled, and cannot sign in until an admin enables it.")
		}
		return nil
	})
}

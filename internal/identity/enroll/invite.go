package enroll

import (
	"context"
	"errors"
	"fmt"

	"latchkey/internal/identity/link"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
)

const purposeInvite = "invite"

// Invite makes an invitation. With an address and a mail server it mails the link,
// and returns none: only then does holding the link prove the address. Its error
// is one of [tenant.Store.Invite], [problem.Limited], or [ErrNotSent].
func (s *Service) Invite(ctx context.Context, by policy.Caller, slug, role, email string) (tenant.Invitation, Link, error) {
	inv, secret, err := s.opts.Tenants.Invite(ctx, by, slug, tenant.Offer{
		Role: role, Email: email, Mailed: s.SendsMail(),
		Allow: func(inv tenant.Invitation) error {
			if !inv.Mailed || tenant.IsPlatformAdmin(by) {
				return nil
			}
			return s.rations.spend(toAddress(purposeInvite, inv.Email), fromUser(purposeInvite, by.UserID), toAnyone(purposeInvite))
		},
	})
	if err != nil {
		return tenant.Invitation{}, Link{}, err
	}
	if !inv.Mailed {
		return inv, Link{secret, secret.URL(s.opts.PublicURL, link.Invitation), inv.ExpiresAt}, nil
	}
	if err := s.send(ctx, by, s.invitationMail(by, inv, secret)); err != nil {
		withdrawal := s.opts.Tenants.Withdraw(context.WithoutCancel(ctx), by, slug, inv.ID)
		return tenant.Invitation{}, Link{}, errors.Join(fmt.Errorf("%w: %w", ErrNotSent, err), withdrawal)
	}
	return inv, Link{}, nil
}

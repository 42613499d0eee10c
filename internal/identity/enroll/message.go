package enroll

import (
	"cmp"
	"fmt"

	"latchkey/internal/identity/account"
	"latchkey/internal/identity/link"
	"latchkey/internal/identity/mail"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
)

// No mail that a stranger can cause holds a word of their choosing.

func (s *Service) verificationMail(email string, secret link.Secret) mail.Message {
	return mail.Message{To: email, Subject: "Confirm your email address", Text: fmt.Sprintf(
		`An account at %s has this email address. If it is yours, open this link within 24 hours to confirm it:

%s

If you know of no such account, do not open the link. You can still register with this address yourself.
`, s.opts.PublicURL, secret.URL(s.opts.PublicURL, link.Verify))}
}

func (s *Service) newAddressMail(email string, secret link.Secret) mail.Message {
	return mail.Message{To: email, Subject: "Confirm your email address", Text: fmt.Sprintf(
		`Someone asked to give this email address to their account at %s. If that was you, open this link within 24 hours:

%s

If it was not you, do not open the link, and nothing will change.
`, s.opts.PublicURL, secret.URL(s.opts.PublicURL, link.Verify))}
}

func (s *Service) registrationMail(email string, secret link.Secret, claimed bool) mail.Message {
	text := fmt.Sprintf(`Someone asked for an account at %s with this email address. If that was you, open this link within 24 hours to make it:

%s

If it was not you, do not open the link, and no account will be made.
`, s.opts.PublicURL, secret.URL(s.opts.PublicURL, link.Verify))
	if claimed {
		text += `
An earlier account has this address, and never confirmed it. The link takes the address from that account. If that account is yours and you want to keep it, reset its password instead.
`
	}
	return mail.Message{To: email, Subject: "Confirm your new account", Text: text}
}

func (s *Service) takenMail(email string) mail.Message {
	return mail.Message{To: email, Subject: "You already have an account", Text: fmt.Sprintf(
		`Someone asked for an account with this email address, but it has one already. Nothing has changed.

If that was you, sign in at %s. You can reset a forgotten password there. If you have an invitation, open it again once you are signed in.
`, s.opts.PublicURL)}
}

func (s *Service) resetMail(u account.User, secret link.Secret) mail.Message {
	text := fmt.Sprintf(`Someone asked to reset the password of your account, %s, at %s. If that was you, open this link within an hour:

%s

It works once, and signs you out everywhere. If it was not you, ignore this mail; your password stays as it is.
`, u.Email, s.opts.PublicURL, secret.URL(s.opts.PublicURL, link.Reset))
	if u.OnlyClaimsEmail() {
		text += `
This address has never been confirmed, so the reset also revokes the account's API tokens.
`
	}
	return mail.Message{To: u.Email, Subject: "Reset your password", Text: text}
}

func (s *Service) invitationMail(by policy.Caller, inv tenant.Invitation, secret link.Secret) mail.Message {
	may := map[tenant.Role]string{
		tenant.Viewer:   "see its devices",
		tenant.Operator: "see and control its devices",
		tenant.Admin:    "see and control its devices, and manage its members",
	}[inv.Role]
	return mail.Message{To: inv.Email, Subject: "You are invited to share a home", Text: fmt.Sprintf(
		`“%s” invites you to “%s” at %s. You will be able to %s.

Open this link within 7 days to accept:

%s

It works once, and only for an account with this email address. If you do not know the sender, ignore this mail.
`, cmp.Or(by.Name, "An admin"), inv.Tenant.Name, s.opts.PublicURL, may, secret.URL(s.opts.PublicURL, link.Invitation))}
}

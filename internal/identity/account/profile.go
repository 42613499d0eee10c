package account

import (
	"fmt"
	"net/mail"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"latchkey/internal/policy"
)

const (
	maxDisplayName = 100
	maxEmailBytes  = 254
)

var usernamePattern = regexp.MustCompile(`^[a-z][a-z0-9._-]{1,31}$`)

// fold returns a username or email as it is stored and compared.
func fold(name string) string { return policy.LowerASCII(strings.TrimSpace(name)) }

// tidied returns the profile as it is stored, and what is wrong with it.
func (p Profile) tidied() (Profile, []policy.Fault) {
	var faults []policy.Fault
	note := func(field, reason string) { faults = append(faults, policy.Fault{Field: field, Reason: reason}) }

	p.Username, p.Email, p.DisplayName = fold(p.Username), fold(p.Email), strings.TrimSpace(p.DisplayName)
	p.EmailVerified = p.EmailVerified && p.Email != ""
	if p.Username != "" && !usernamePattern.MatchString(p.Username) {
		note("username", usernameRule)
	}
	if p.Email != "" && !isEmail(p.Email) {
		faults = append(faults, EmailFault())
	}
	if !IsPlainLine(p.DisplayName, maxDisplayName) {
		note("display_name", fmt.Sprintf("a display name is one line of up to %d characters", maxDisplayName))
	}
	var err error
	if p.GivenRole, err = policy.ParseRole(string(p.GivenRole)); err != nil {
		note("role", err.Error())
	}
	return p, faults
}

const usernameRule = "a username is 2 to 32 letters, digits, dots, hyphens or underscores, and starts with a letter"

// Faults returns what is wrong with the profile of an account that has a password.
func (p Profile) Faults() []policy.Fault {
	p, faults := p.tidied()
	if p.Username == "" && p.Email == "" {
		faults = append(faults, policy.Fault{Field: "username", Reason: usernameRule})
	}
	return faults
}

// IsPlainLine reports whether a name has at most limit characters, and is safe to show among other text.
func IsPlainLine(name string, limit int) bool {
	return utf8.RuneCountInString(name) <= limit && utf8.ValidString(name) && !strings.ContainsFunc(name, disturbs)
}

// NameFaults returns what is wrong with a name that replaces before, which is empty
// for a new thing. A stored name may stay, even one that would be refused today.
func NameFaults(name, before string, limit int) []policy.Fault {
	if name = strings.TrimSpace(name); name != "" && (name == strings.TrimSpace(before) || IsPlainLine(name, limit)) {
		return nil
	}
	reason := fmt.Sprintf("a name is one line of 1 to %d characters, with no mark that changes the direction of text", limit)
	return []policy.Fault{{Field: "name", Reason: reason}}
}

// PlainLine returns a stored name as it is safe to show among other text.
func PlainLine(name string) string {
	return strings.Map(func(r rune) rune {
		if disturbs(r) {
			return utf8.RuneError
		}
		return r
	}, name)
}

// disturbs reports whether a character could break or reorder the text round a name.
func disturbs(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
}

// ParseEmail returns an address as accounts hold it, and whether it is one.
func ParseEmail(text string) (email string, ok bool) {
	email = fold(text)
	return email, isEmail(email)
}

// EmailFault is the fault of a field "email" that [ParseEmail] refuses.
func EmailFault() policy.Fault {
	return policy.Fault{Field: "email", Reason: "this is not an email address"}
}

func isEmail(text string) bool {
	parsed, err := mail.ParseAddress(text)
	return err == nil && parsed.Address == text && len(text) <= maxEmailBytes && !strings.ContainsFunc(text, disturbs)
}

// narrows reports whether the account is newly disabled, or has a lower role and is not enabled by the change.
func (p Profile) narrows(before Profile) bool {
	rising := []policy.Role{policy.RoleGuest, policy.RoleReadonly, policy.RoleUser, policy.RoleAdmin}
	lower := slices.Index(rising, p.GivenRole) < slices.Index(rising, before.GivenRole)
	return p.Disabled && !before.Disabled || lower && p.Disabled == before.Disabled
}

// differences names the fields that are not as before.
func (p Profile) differences(before Profile) []string {
	var changed []string
	note := func(differs bool, what string) {
		if differs {
			changed = append(changed, what)
		}
	}
	note(p.Username != before.Username, fmt.Sprintf("username from %q to %q", before.Username, p.Username))
	note(p.Email != before.Email, "email")
	note(p.EmailVerified != before.EmailVerified, fmt.Sprintf("email_verified to %t", p.EmailVerified))
	note(p.DisplayName != before.DisplayName, fmt.Sprintf("display_name to %q", p.DisplayName))
	note(p.GivenRole != before.GivenRole, fmt.Sprintf("role from %s to %s", before.GivenRole, p.GivenRole))
	note(p.RoleSource != before.RoleSource, fmt.Sprintf("role_source to %q", p.RoleSource))
	note(p.Disabled != before.Disabled, fmt.Sprintf("disabled to %t", p.Disabled))
	return changed
}

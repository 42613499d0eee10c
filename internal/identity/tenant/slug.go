package tenant

import (
	"cmp"
	"context"
	"crypto/rand"
	"database/sql"
	"encoding/hex"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
)

const (
	maxNameLength = 100
	maxSlugLength = 64
	// maxStemLength leaves room for a suffix.
	maxStemLength = 48
	// reservedSlug stands where a slug would in the routes that take an invitation.
	reservedSlug = "invitations"
)

var (
	slugPattern = regexp.MustCompile(`^[a-z0-9]+(-[a-z0-9]+)*$`)
	slugWords   = regexp.MustCompile(`[a-z0-9]+`)
)

func nameFaults(name string) []policy.Fault {
	if name == "" || !account.IsPlainLine(name, maxNameLength) {
		return []policy.Fault{{Field: "name", Reason: fmt.Sprintf("a name is one line of 1 to %d characters", maxNameLength)}}
	}
	return nil
}

func slugFaults(slug string) []policy.Fault {
	if slug != "" && (len(slug) > maxSlugLength || !slugPattern.MatchString(slug) || slug == reservedSlug) {
		reason := fmt.Sprintf("a slug is up to %d small letters and digits, with single hyphens between them, and is not %q", maxSlugLength, reservedSlug)
		return []policy.Fault{{Field: "slug", Reason: reason}}
	}
	return nil
}

// stemOf turns "Zoë's flat" into "zoes-flat".
func stemOf(name string) string {
	plain := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) || r == '\'' || r == '’' {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(name))
	stem := strings.Join(slugWords.FindAllString(plain, -1), "-")
	return cmp.Or(strings.TrimRight(stem[:min(len(stem), maxStemLength)], "-"), "tenant")
}

// freeSlug gives a founder's tenant a random suffix. So nobody learns from their
// slug which others exist, or takes one that an identity provider's groups lead to.
func freeSlug(tx *sql.Tx, t *Tenant, wanted string) (string, error) {
	stem := cmp.Or(wanted, stemOf(t.Name))
	for n := 1; ; n++ {
		slug := stem
		if t.founder != "" {
			slug += "-" + randomHex(4)
		} else if n > 1 {
			slug += fmt.Sprint("-", n)
		}
		var taken bool
		switch err := tx.QueryRowContext(context.Background(), `SELECT EXISTS (SELECT 1 FROM tenants WHERE slug = ?)`, slug).Scan(&taken); {
		case err != nil || !taken && slug != reservedSlug:
			return slug, err
		case wanted != "":
			return "", ErrSlugTaken
		}
	}
}

func randomHex(bytes int) string {
	random := make([]byte, bytes)
	_, _ = rand.Read(random) // It never fails.
	return hex.EncodeToString(random)
}

package token

import (
	"net/netip"

	"latchkey/internal/etag"
)

// ETag changes with what the token's maker can edit, and not with its use or its secret.
func (s Spec) ETag() string {
	return etag.Of(s.Name, s.Grant, s.HeldScopes(), s.ReportAdmin, s.Terms.NotBefore.UnixMicro(), s.Terms.ExpiresAt.UnixMicro(),
		s.Terms.Schedule.String(), append([]netip.Prefix{}, s.Terms.Networks...), s.Terms.RateLimit)
}

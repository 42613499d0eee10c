package tenant

import (
	"latchkey/internal/etag"
	"latchkey/internal/policy"
)

// ETagFor covers what the caller can edit. Part of the grant is hidden from those who cannot.
func (t *Tenant) ETagFor(caller policy.Caller) string {
	if IsPlatformAdmin(caller) {
		return etag.Of(t.ID, t.Name, t.Grant)
	}
	return etag.Of(t.ID, t.Name)
}

// ETag covers the role. Someone who is no member has one too, so that an old edit does not add them again.
func (m Member) ETag() string { return etag.Of(m.Role) }

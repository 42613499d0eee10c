package api

import (
	"time"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
)

// OwnToken is what a token may know of itself.
type OwnToken struct {
	KeyID     string          `json:"key_id"`
	Name      string          `json:"name"`
	Preset    *string         `json:"preset"`
	NotBefore *time.Time      `json:"not_before"`
	ExpiresAt *time.Time      `json:"expires_at" doc:"Its own expiry, or that of a maker if that is sooner"`
	Schedule  []policy.Window `json:"schedule" nullable:"false"`
	TimeZone  string          `json:"time_zone,omitempty" example:"Europe/Amsterdam" doc:"The home's, which the schedule follows, once it is known"`
}

func (h *handlers) getOwnToken(r request, _ *struct{}) (*reply[OwnToken], error) {
	return showing(func(t token.Token) OwnToken {
		return OwnToken{t.KeyID, t.Name, orNull(t.Preset), timeOrNull(t.Terms.NotBefore), timeOrNull(t.Terms.ExpiresAt), t.Terms.Schedule.Windows(), h.zoneName()}
	})(h.Tokens.Self(r.caller))
}

// zoneName is empty until Core has been reached once.
func (h *handlers) zoneName() string {
	if zone := h.Zone(); zone != nil {
		return zone.String()
	}
	return ""
}

package token

import (
	"time"

	"latchkey/internal/policy"
	"latchkey/internal/policy/preset"
)

// SpecFrom returns a preset's defaults but its grant. The lifetime runs from now, or from a later notBefore.
func SpecFrom(p preset.Preset, now, notBefore time.Time) Spec {
	start := now
	if notBefore.After(now) {
		start = notBefore
	}
	spec := Spec{Preset: p.ID, ReportAdmin: p.ReportAdmin, Terms: policy.Terms{RateLimit: p.RateLimit}}
	if p.Lifetime > 0 {
		spec.Terms.ExpiresAt = start.Add(p.Lifetime)
	}
	return spec
}

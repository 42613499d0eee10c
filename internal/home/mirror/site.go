package mirror

import (
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// parseSite reads the reply to get_config.
func parseSite(config wire.Raw) (site policy.Site) {
	for _, key := range []string{"internal_url", "external_url"} {
		if text := wire.Text(wire.Member(config, key)); text != "" {
			site.URLs = append(site.URLs, text)
		}
	}
	for component := range wire.Items(wire.Member(config, "components")) {
		site.Integrations = append(site.Integrations, wire.Text(component))
	}
	return site
}

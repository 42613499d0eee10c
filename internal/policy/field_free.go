package policy

import (
	"maps"
	"net/url"
	"slices"
	"strings"
	"unicode"
)

// passiveDomains only report. Whoever is handed such an entity can do no more than read it.
var passiveDomains = setOf("air_quality binary_sensor device_tracker event geo_location person plant sensor sun weather zone")

// checkFree checks a value of unknown shape under the name key. A notifier
// attaches the camera named in its data, and a script may aim at a variable.
func (p *planner) checkFree(key string, value any) error {
	if namesTarget(key, value) && !p.access.controlsAll {
		if key != "entity_id" {
			return refuse(CodeNeedsWholeHome, "%q in service data can reach past a grant, so it needs a whole-home grant.", key)
		}
		return p.checkMentionedIn(key, value)
	}
	switch v := value.(type) {
	case string:
		return p.checkFreeText(key, v)
	case []any:
		for _, item := range v {
			if err := p.checkFree(key, item); err != nil {
				return err
			}
		}
	case map[string]any:
		for _, name := range slices.Sorted(maps.Keys(v)) {
			if err := p.checkFreeText("", name); err != nil {
				return err
			}
			if err := p.checkFree(name, v[name]); err != nil {
				return err
			}
		}
	}
	return nil
}

// namesTarget reports whether a member would aim a call at something, were it passed on.
func namesTarget(key string, value any) bool {
	return isTargetKey(key) && key != "exclude" && value != nil && value != "" && value != "none"
}

// checkFreeText leaves prose alone, and checks text that is a link or a list of entity ids.
func (p *planner) checkFreeText(key, text string) error {
	switch {
	case key == "media_content_type" && text == "lovelace" && !p.access.controlsAll:
		// This type casts a dashboard, which shows any entity and lets a touch screen control it.
		return refuse(CodeNeedsWholeHome, "Casting a dashboard can reach past a grant, so it needs a whole-home grant.")
	case key == "media_content_id":
		return p.checkMediaID(text)
	case !isLinkIntoCore(text):
		return p.checkIfEntities(text)
	case p.sendsAway() && !namesMedia(text):
		return nil
	default:
		return p.checkMediaID(text)
	}
}

// awayDomains hand their data to a phone, a program or a log. Core signs no link in it.
var awayDomains = setOf("notify persistent_notification mqtt rest_command shell_command logbook system_log")

func (p *planner) sendsAway() bool { return awayDomains[p.plan.Domain] }

// namesMedia reports whether a link into Core is to a media source or an entity's picture.
func namesMedia(link string) bool {
	link = strings.ToLower(asCoreReadsLinks(link))
	if plain, err := url.PathUnescape(link); err == nil {
		link = plain
	}
	return strings.HasPrefix(link, mediaSourceScheme) || strings.Contains(link, "camera_proxy") || strings.Contains(link, "image_proxy")
}

// checkIfEntities checks text that is nothing but entity ids, as Core would read them.
func (p *planner) checkIfEntities(text string) error {
	ids, err := ParseEntityIDs("", strings.Map(foldAsCore, text))
	if err != nil {
		return nil //nolint:nilerr // It is prose.
	}
	return p.checkMentioned(slices.DeleteFunc(ids, func(id string) bool { return !p.house.TakesForEntity(id) }))
}

// checkMentionedIn checks a value that must be entity ids, and that is sent as it came.
func (p *planner) checkMentionedIn(field string, value any) error {
	ids, err := ParseEntityIDs(field, value)
	if err != nil {
		return err
	}
	return p.checkMentioned(ids)
}

// checkMentioned checks entities that the service may read or act on, for all that we know.
func (p *planner) checkMentioned(ids []string) error {
	for _, id := range ids {
		list := Control
		if domain := Domain(id); passiveDomains[domain] || p.plan.Domain == "notify" && (domain == "camera" || domain == "image") {
			list = Read
		}
		if err := p.admit(id, list); err != nil {
			return err
		}
	}
	return nil
}

// foldAsCore keeps any spelling of an id from passing for prose. Core lowers
// case by Unicode rules, and trims four separators that Go does not call space.
func foldAsCore(r rune) rune {
	if r >= '\x1c' && r <= '\x1f' {
		return ' '
	}
	return unicode.ToLower(r)
}

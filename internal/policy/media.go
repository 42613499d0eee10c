package policy

import (
	"net/url"
	"path"
	"slices"
	"strings"
	"unicode"
)

const mediaSourceScheme = "media-source://"

// openMediaSources show nothing of the home. Others, such as a recorder's, may hold any camera.
var openMediaSources = setOf("media_source radio_browser tts")

// picturePaths are followed by the id of the entity that they show.
var picturePaths = []string{"/api/camera_proxy/", "/api/camera_proxy_stream/", "/api/image_proxy/", "/api/image_proxy_stream/"}

// openPaths serve files that are meant to be played.
var openPaths = []string{"/local/", "/media/", "/api/tts_proxy/"}

func isLinkIntoCore(text string) bool {
	text = strings.ToLower(strings.TrimSpace(text))
	return strings.HasPrefix(text, mediaSourceScheme) || strings.HasPrefix(text, "/api/") ||
		slices.ContainsFunc(picturePaths, func(prefix string) bool { return strings.Contains(text, prefix) })
}

// checkMediaID checks what a player is asked to play. Core signs any path of
// its own with an administrator's rights and hands the link to the player.
func (p *planner) checkMediaID(id string) error {
	if id != strings.TrimSpace(id) || strings.ContainsFunc(id, unicode.IsControl) {
		return Invalidf("A media id may not hold control characters, or start or end with a space.")
	}
	lower := strings.ToLower(id)
	if strings.HasPrefix(lower, mediaSourceScheme) {
		return p.checkMediaSource(lower[len(mediaSourceScheme):])
	}
	if !strings.HasPrefix(id, "/") && !strings.HasPrefix(lower, "http:") && !strings.HasPrefix(lower, "https:") {
		if isLinkIntoCore(id) {
			return p.checkEntities(Mentions(nil, lower))
		}
		return p.checkIfEntities("media id", id)
	}
	link, err := url.Parse(id)
	if err != nil || link.Opaque != "" {
		return Invalidf("The media id is not a valid URL.")
	}
	return p.checkMediaLink(link)
}

func (p *planner) checkMediaSource(rest string) error {
	source, item, _ := strings.Cut(rest, "/")
	switch {
	case source == "camera" || source == "image":
		_, err := p.checkEntityField("media id", entityField, item)
		return err
	case openMediaSources[source] || p.access.controlsAll:
		return nil
	default:
		return refuse(CodeNeedsWholeHome, "That media source can reach past a grant, so it needs a whole-home grant.")
	}
}

func (p *planner) checkMediaLink(link *url.URL) error {
	// Core signs the path as it stands, so what it cleans to proves nothing.
	if strings.Contains(link.Path, "..") {
		return refuse(CodeUnsupported, "The path of a media id may not hold \"..\".")
	}
	clean := path.Clean("/" + link.Path)
	for _, prefix := range picturePaths {
		if entity, ok := strings.CutPrefix(clean, prefix); ok {
			_, err := p.checkEntityField("media id", entityField, entity)
			return err
		}
	}
	isOpen := slices.ContainsFunc(openPaths, func(prefix string) bool { return strings.HasPrefix(clean, prefix) })
	// Core has many host names, so a URL on any host may be its own. It signs none that has a query.
	isForeign := link.Host != "" && (!strings.HasPrefix(clean+"/", "/api/") || hasQuery(link))
	if !isOpen && !isForeign {
		return refuse(CodeUnsupported, "A media id may not point into Home Assistant's own API.")
	}
	return nil
}

func hasQuery(link *url.URL) bool {
	for key := range link.Query() {
		if key != "" && link.Query().Get(key) != "" {
			return true
		}
	}
	return false
}

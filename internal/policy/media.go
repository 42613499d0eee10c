package policy

import (
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"
)

const mediaSourceScheme = "media-source://"

// openMediaSources show nothing of the home. Others, such as a recorder's, may hold any camera.
var openMediaSources = setOf("media_source radio_browser tts")

// picturePaths are followed by the id of the entity that they show.
var picturePaths = []string{"/api/camera_proxy/", "/api/camera_proxy_stream/", "/api/image_proxy/", "/api/image_proxy_stream/"}

// openPaths serve files that are meant to be played.
var openPaths = []string{"/local/", "/media/", "/api/tts_proxy/", "/api/esphome/ffmpeg_proxy/", "/api/assist_satellite/static/"}

var mediaExtensions = setOf(".aac .flac .gif .jpeg .jpg .m3u8 .m4a .mjpeg .mkv .mov .mp3 .mp4 .ogg .opus .png .wav .webm .webp")

// asCoreReadsLinks drops what Python drops from a URL before it parses it.
func asCoreReadsLinks(text string) string {
	return strings.TrimFunc(lineBreaks.Replace(text), func(r rune) bool { return r <= ' ' })
}

var lineBreaks = strings.NewReplacer("\t", "", "\r", "", "\n", "")

// isLinkIntoCore reports whether free text could be played as one of Core's own
// links. A sentence that starts with a path, as "/api/health is down", names no route.
func isLinkIntoCore(text string) bool {
	text = strings.ToLower(asCoreReadsLinks(text))
	rest, inAPI := strings.CutPrefix(text, "/api/")
	if end := strings.IndexAny(rest, " /?#"); end >= 0 && rest[end] == ' ' && !strings.Contains(rest, "..") {
		inAPI = false
	}
	return inAPI || strings.HasPrefix(text, mediaSourceScheme) || showsPicture(text)
}

func showsPicture(text string) bool {
	return slices.ContainsFunc(picturePaths, func(prefix string) bool { return strings.Contains(text, prefix) })
}

// checkMedia checks a media id, the object that Core's media selector gives, or a list of either.
func (p *planner) checkMedia(field string, value any) error {
	switch v := value.(type) {
	case string:
		return p.checkMediaID(v)
	case []any:
		for _, item := range v {
			if err := p.checkMedia(field, item); err != nil {
				return err
			}
		}
		return nil
	default:
		return p.checkFree(field, value)
	}
}

// checkMediaID checks what a player is asked to play. Core signs any path of
// its own with an administrator's rights and hands the link to the player.
func (p *planner) checkMediaID(text string) error {
	id := asCoreReadsLinks(text)
	lower := strings.ToLower(id)
	if strings.HasPrefix(lower, mediaSourceScheme) {
		return p.checkMediaSource(lower[len(mediaSourceScheme):])
	}
	if !strings.HasPrefix(id, "/") && !strings.HasPrefix(lower, "http:") && !strings.HasPrefix(lower, "https:") {
		if showsPicture(lower) {
			return p.checkMentioned(p.house.Mentions(lower))
		}
		return p.checkIfEntities(text)
	}
	link, err := url.Parse(percentSigns.ReplaceAllStringFunc(id, escapeIfStray))
	if err != nil || link.Opaque != "" {
		return Invalidf("The media id is not a valid URL.")
	}
	return p.checkMediaLink(link)
}

var percentSigns = regexp.MustCompile(`%([[:xdigit:]]{2})?`)

// escapeIfStray lets "100% hits.mp3" parse, as it does at Core.
func escapeIfStray(sign string) string {
	if sign == "%" {
		return "%25"
	}
	return sign
}

func (p *planner) checkMediaSource(rest string) error {
	source, item, _ := strings.Cut(rest, "/")
	switch {
	case source == "camera" || source == "image":
		return p.checkPicture(item)
	case openMediaSources[source] || p.access.controlsAll:
		return nil
	default:
		return refuse(CodeNeedsWholeHome, "That media source can reach past a grant, so it needs a whole-home grant.")
	}
}

func (p *planner) checkPicture(entity string) error {
	id, ok := ParseEntityID(entity)
	if !ok && !p.access.controlsAll {
		return Invalidf("A link to a camera or an image must end in one entity id.")
	}
	return p.checkMentioned([]string{id})
}

func (p *planner) checkMediaLink(link *url.URL) error {
	host := p.house.Site.ownerOf(link)
	if host == ownedByAnother {
		return nil
	}
	// Core signs the path as it stands, so what it cleans to proves nothing.
	if slices.Contains(strings.Split(link.Path, "/"), "..") {
		return refuse(CodeUnsupported, "The path of a media id may not hold \"..\".")
	}
	clean := path.Clean("/" + link.Path)
	under := func(prefix string) bool { return strings.HasPrefix(clean+"/", prefix) }
	if i := slices.IndexFunc(picturePaths, under); i >= 0 {
		return p.checkPicture(strings.TrimPrefix(clean, picturePaths[i]))
	}
	isMediaFile := mediaExtensions[strings.ToLower(path.Ext(clean))] && !strings.HasPrefix(clean, "/api/hassio")
	switch {
	case hasQuery(link): // Core signs no link that has one.
	case slices.ContainsFunc(openPaths, under), !under("/api/") && (link.Host != "" || !p.house.Site.servesOutsideAPI(clean)):
	case isMediaFile && (p.access.controlsAll || host == ownedByEither && !p.house.Site.serves(clean)):
	case isMediaFile:
		return refuse(CodeNeedsWholeHome, "A file in Home Assistant's own API may show any camera, so it needs a whole-home grant.")
	default:
		return refuse(CodeUnsupported, "A media id may not point into Home Assistant's own API.")
	}
	return nil
}

func hasQuery(link *url.URL) bool {
	for key, values := range link.Query() {
		if key != "" && values[0] != "" {
			return true
		}
	}
	return false
}

package policy

import (
	"slices"
	"strings"
)

// standardDomains count in every home, so that a mention of one says nothing about what the home holds.
var standardDomains = setOf(`ai_task air_quality alarm_control_panel alert assist_satellite automation binary_sensor
	button calendar camera climate conversation counter cover date datetime device_tracker event fan geo_location
	group humidifier image image_processing input_boolean input_button input_datetime input_number input_select
	input_text lawn_mower light lock media_player notify number person plant proximity remote scene schedule script
	select sensor siren stt sun switch tag text time timer todo tts update vacuum valve wake_word water_heater
	weather zone`)

// notObjectIDs end host and file names, as in "weather.gov" and "image.png".
var notObjectIDs = setOf(`com org net gov edu io app local lan de uk fr nl ca au
	png jpg jpeg gif svg webp mp3 mp4 m3u8 wav ogg flac ics json yaml html php js txt`)

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

// TakesForEntity reports whether a dotted name in free text stands for an entity. It does
// when the home holds it. So that hidden looks like missing, it also does when only
// its domain is known, unless it reads as the name of a host, a file or a service.
func (h *House) TakesForEntity(name string) bool {
	if h.Entities[name] != nil {
		return true
	}
	domain, object, _ := strings.Cut(name, ".")
	known := standardDomains[domain] || h.Domains[domain] && h.Services[name] == nil
	return known && !notObjectIDs[object] && !IsStandardService(name)
}

// Mentions returns the dotted names in text that stand for entities.
func (h *House) Mentions(text string) []string {
	return slices.DeleteFunc(DottedNames(nil, text), func(name string) bool { return !h.TakesForEntity(name) })
}

// MayMention reports whether a may be shown text that holds a dotted name.
func (a *Access) MayMention(h *House, name string) bool {
	return a.readsAll || !h.TakesForEntity(name) || a.CanRead(h, name)
}

// DottedNames appends to names each part of text that has the form of an entity
// id, and that names lacks. A number such as 21.5 is none.
func DottedNames(names []string, text string) []string {
	for dot := strings.IndexByte(text, '.'); dot >= 0; {
		start, end, hasLetter := dot, dot+1, false
		for start > 0 && isSlugByte(text[start-1]) {
			start--
			hasLetter = hasLetter || text[start] >= 'a'
		}
		for end < len(text) && isSlugByte(text[end]) {
			end++
		}
		if name := text[start:end]; hasLetter && end > dot+1 && (len(names) > namesDeduplicated || !slices.Contains(names, name)) {
			names = append(names, name)
		}
		next := strings.IndexByte(text[end:], '.')
		if next < 0 {
			break
		}
		dot = end + next
	}
	return names
}

// namesDeduplicated keeps the search for repeats from growing quadratic.
const namesDeduplicated = 64

package policy

import (
	"slices"
	"strings"
)

// entityDomains is fixed, and not taken from the home, so that what counts as
// a mention says nothing about what the home holds.
var entityDomains = setOf(`ai_task air_quality alarm_control_panel alert assist_satellite automation binary_sensor
	button calendar camera climate conversation counter cover date datetime device_tracker event fan geo_location
	group humidifier image image_processing input_boolean input_button input_datetime input_number input_select
	input_text lawn_mower light lock media_player notify number person plant proximity remote scene schedule script
	select sensor siren stt sun switch tag text time timer todo tts update vacuum valve wake_word water_heater
	weather zone`)

// notObjectIDs end host and file names, as in "weather.gov" and "image.png".
var notObjectIDs = setOf(`com org net gov edu io app local de uk fr nl ca au
	png jpg jpeg gif svg webp mp3 mp4 m3u8 wav ogg flac ics json yaml html php js txt`)

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

// Mentions appends to ids each entity id that free text seems to hold, and
// that ids lacks. The entities need not exist.
func Mentions(ids []string, text string) []string {
	for dot := strings.IndexByte(text, '.'); dot >= 0; {
		start, end := dot, dot+1
		for start > 0 && isSlugByte(text[start-1]) {
			start--
		}
		for end < len(text) && isSlugByte(text[end]) {
			end++
		}
		id, object := text[start:end], text[dot+1:end]
		if entityDomains[text[start:dot]] && object != "" && !notObjectIDs[object] &&
			!IsStandardService(id) && (len(ids) > mentionsDeduplicated || !slices.Contains(ids, id)) {
			ids = append(ids, id)
		}
		next := strings.IndexByte(text[end:], '.')
		if next < 0 {
			break
		}
		dot = end + next
	}
	return ids
}

// mentionsDeduplicated keeps the search for repeats from growing quadratic.
const mentionsDeduplicated = 64

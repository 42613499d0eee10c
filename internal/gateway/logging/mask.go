package logging

import (
	"regexp"
	"strings"
)

// The patterns are looser than the real formats, so that a secret that was
// mistyped or cut short is hidden too.
var (
	wirePattern  = regexp.MustCompile(`(?i)(lk_[0-9a-z]{8}(?:\.|%2e))[0-9a-z]{4,}`)
	jwtPattern   = regexp.MustCompile(`eyJ[\w-]{8,}\.[\w-]+(?:\.[\w-]*)?`)
	queryPattern = regexp.MustCompile(`(?i)(token=)[^\s&"'\\=][^\s&"'\\]*`)
)

// Mask replaces with "[masked]" the secret half of a Latchkey token, a JWT
// (which is what Home Assistant's tokens are), and the value of a query
// parameter whose name ends in "token". A token's key id is public and stays.
func Mask(text string) string {
	// The cheap checks keep ordinary text away from the patterns.
	if strings.Contains(text, "k_") || strings.Contains(text, "K_") {
		text = wirePattern.ReplaceAllString(text, "${1}[masked]")
	}
	if strings.Contains(text, "eyJ") {
		text = jwtPattern.ReplaceAllString(text, "[masked]")
	}
	if strings.Contains(text, "n=") || strings.Contains(text, "N=") {
		text = queryPattern.ReplaceAllString(text, "${1}[masked]")
	}
	return text
}

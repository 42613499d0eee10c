// Package link makes the secrets of invitation, verification and reset links.
//
// A secret travels in the fragment of its URL, which browsers send to no server
// and put in no Referer. Only its hash is stored.
package link

import (
	"crypto/rand"
	"crypto/sha256"
	"strings"
)

// Page is the path of the panel's page that takes a secret.
type Page string

// The pages.
const (
	Invitation Page = "/invitation"
	Verify     Page = "/verify"
	Reset      Page = "/reset"
)

// Secret holds 128 random bits, when it is not a client's guess.
type Secret string

// New returns a secret that nobody has had.
func New() Secret { return Secret(rand.Text()) }

// Hash is what to store, and what to look a secret up by. A whole link will do for its secret.
func (s Secret) Hash() []byte {
	text := string(s[strings.LastIndexByte(string(s), '#')+1:])
	hash := sha256.Sum256([]byte(strings.TrimSpace(text)))
	return hash[:]
}

// URL returns the link to a page, or nothing when there is no public URL to build it on.
func (s Secret) URL(publicURL string, page Page) string {
	if publicURL == "" {
		return ""
	}
	return strings.TrimSuffix(publicURL, "/") + string(page) + "#" + string(s)
}

package token

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
)

// A token on the wire is "lk_<8 hex>.<32 hex>": a public key id and a secret.
const (
	keyIDPrefix  = "lk_"
	keyIDLength  = len(keyIDPrefix) + 8
	secretLength = 32
)

// digest is the SHA-256 of a secret's text. A slow hash would add nothing to
// 128 random bits, and would tax every request.
type digest [sha256.Size]byte

func (d *digest) equal(other *digest) bool { return subtle.ConstantTimeCompare(d[:], other[:]) == 1 }

func newKeyID() string { return keyIDPrefix + randomHex(keyIDLength-len(keyIDPrefix)) }

func newSecret(keyID string) (wire string, hash digest) {
	secret := randomHex(secretLength)
	return keyID + "." + secret, sha256.Sum256([]byte(secret))
}

func randomHex(digits int) string {
	random := make([]byte, digits/2)
	_, _ = rand.Read(random) // It never fails.
	return hex.EncodeToString(random)
}

// parseWire does not allocate.
func parseWire(wire string) (keyID string, hash digest, ok bool) {
	if len(wire) != keyIDLength+1+secretLength || wire[keyIDLength] != '.' {
		return "", digest{}, false
	}
	var secret [secretLength]byte
	copy(secret[:], wire[keyIDLength+1:])
	return wire[:keyIDLength], sha256.Sum256(secret[:]), true
}

package consent

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"strings"
)

// secretLength is that of 128 bits in hex.
const secretLength = 32

type digest [sha256.Size]byte

func hashOf(secret string) digest { return sha256.Sum256([]byte(secret)) }

func (d digest) equal(stored []byte) bool { return hmac.Equal(d[:], stored) }

func randomHex() string {
	random := make([]byte, secretLength/2)
	_, _ = rand.Read(random) // It never fails.
	return hex.EncodeToString(random)
}

// refreshToken is "<key id>.<family><generation>" on the wire. All generations
// share the family, which tells one that was once good from a made-up one
// without a record of each.
type refreshToken struct{ keyID, family, generation string }

func (t refreshToken) String() string { return t.keyID + "." + t.family + t.generation }

func parseRefreshToken(wire string) (t refreshToken, ok bool) {
	keyID, secret, _ := strings.Cut(wire, ".")
	if len(secret) != 2*secretLength {
		return t, false
	}
	return refreshToken{keyID, secret[:secretLength], secret[secretLength:]}, true
}

// successor needs both the token and the salt. So whoever repeats a refresh can
// be given the same answer, though only hashes are stored.
func (t refreshToken) successor(salt []byte) refreshToken {
	mac := hmac.New(sha256.New, salt)
	mac.Write([]byte(t.generation))
	t.generation = hex.EncodeToString(mac.Sum(nil))[:secretLength]
	return t
}

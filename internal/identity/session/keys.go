package session

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"strconv"
	"strings"
)

// keys has one key for each purpose, so that no proof can pass for another kind.
type keys struct{ jwt, refresh, csrf []byte }

func deriveKeys(secret string) keys {
	key := []byte(secret)
	return keys{jwt: key, refresh: sign(key, "latchkey refresh token"), csrf: sign(key, "latchkey csrf value")}
}

func sign(key []byte, text string) []byte {
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(text))
	return mac.Sum(nil)
}

func (k keys) csrfValue(sessionID string) string { return hex.EncodeToString(sign(k.csrf, sessionID)) }

// CheckCSRF reports whether value is the one that was issued with the session.
func (s *Store) CheckCSRF(sessionID, value string) bool {
	return hmac.Equal([]byte(value), []byte(s.keys.csrfValue(sessionID)))
}

// refreshToken is "<session id>.<generation>.<signature>". The signature tells a
// token that was once good, whose reuse ends the session, from a made-up one.
func (k keys) refreshToken(sessionID string, generation int64) string {
	signed := sessionID + "." + strconv.FormatInt(generation, 10)
	return signed + "." + hex.EncodeToString(sign(k.refresh, signed))
}

func (k keys) parseRefreshToken(token string) (sessionID string, generation int64, ok bool) {
	sessionID, rest, _ := strings.Cut(token, ".")
	number, _, _ := strings.Cut(rest, ".")
	generation, err := strconv.ParseInt(number, 10, 64)
	return sessionID, generation, err == nil && hmac.Equal([]byte(token), []byte(k.refreshToken(sessionID, generation)))
}

package oidc

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

func appleKey(pem string) (*ecdsa.PrivateKey, error) {
	key, err := jwt.ParseECPrivateKeyFromPEM([]byte(pem))
	if err == nil && key.Curve != elliptic.P256() {
		return nil, errors.New("the key is not on the curve P-256")
	}
	return key, err
}

// appleSecret signs the client secret for one exchange. Apple gives out no fixed one.
func (p *Provider) appleSecret(at *Issuer, now time.Time) (string, error) {
	key, err := appleKey(p.Secret)
	if err != nil {
		return "", err
	}
	secret := jwt.NewWithClaims(jwt.SigningMethodES256, jwt.MapClaims{
		"iss": p.AppleTeamID, "sub": p.ClientID, "aud": at.IssuerURL,
		"iat": now.Add(-time.Minute).Unix(), "exp": now.Add(5 * time.Minute).Unix(),
	})
	secret.Header["kid"] = p.AppleKeyID
	return secret.SignedString(key)
}

// appleName reads the field "user", which Apple posts at the first sign-in only.
// Nothing signs it, so its email address is never used.
func appleName(user string) string {
	var posted struct {
		Name struct{ FirstName, LastName string }
	}
	if json.Unmarshal([]byte(user), &posted) != nil {
		return ""
	}
	return strings.TrimSpace(posted.Name.FirstName + " " + posted.Name.LastName)
}

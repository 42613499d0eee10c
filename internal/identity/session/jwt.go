package session

import (
	"errors"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

const (
	issuer   = "latchkey"
	audience = "latchkey-api"

	// maxJWTBytes is several times the length of ours. Nothing longer is parsed.
	maxJWTBytes = 1 << 10
)

// Claims are what a verified JWT says.
type Claims struct {
	SessionID, UserID string
	ExpiresAt         time.Time
	// Renewable is true of a Bearer JWT, and false of a cookie's, however it was sent.
	Renewable bool
}

type payload struct {
	jwt.RegisteredClaims
	SessionID string `json:"sid"`
	Renewable bool   `json:"renewable,omitempty"`
}

func (s *Store) signJWT(c Claims, now time.Time) (string, error) {
	registered := jwt.RegisteredClaims{
		Issuer: issuer, Audience: jwt.ClaimStrings{audience}, Subject: c.UserID,
		IssuedAt: jwt.NewNumericDate(now), ExpiresAt: jwt.NewNumericDate(c.ExpiresAt),
	}
	return jwt.NewWithClaims(jwt.SigningMethodHS256, payload{registered, c.SessionID, c.Renewable}).SignedString(s.keys.jwt)
}

// Verify checks a JWT's signature, issuer, audience and expiry, and that its
// session is live. Its error is [ErrInvalid], [ErrExpired] or [ErrEnded]. With
// the last two, the claims still say whose it was, for the audit log.
func (s *Store) Verify(text string, now time.Time) (Claims, error) {
	if len(text) > maxJWTBytes {
		return Claims{}, ErrInvalid
	}
	var p payload
	_, err := jwt.ParseWithClaims(text, &p, func(*jwt.Token) (any, error) { return s.keys.jwt, nil },
		jwt.WithValidMethods([]string{jwt.SigningMethodHS256.Alg()}), jwt.WithIssuer(issuer), jwt.WithAudience(audience),
		jwt.WithExpirationRequired(), jwt.WithStrictDecoding(), jwt.WithTimeFunc(func() time.Time { return now }))
	// The library judges the expiry only once the signature holds.
	expired := errors.Is(err, jwt.ErrTokenExpired)
	if err != nil && !expired || p.Subject == "" || p.SessionID == "" {
		return Claims{}, ErrInvalid
	}
	claims := Claims{SessionID: p.SessionID, UserID: p.Subject, ExpiresAt: p.ExpiresAt.Time, Renewable: p.Renewable}
	switch {
	case expired:
		return claims, ErrExpired
	case !s.Live(claims.SessionID, now):
		return claims, ErrEnded
	}
	return claims, nil
}

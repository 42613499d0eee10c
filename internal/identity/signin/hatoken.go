package signin

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"errors"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"latchkey/internal/identity/account"
	"latchkey/internal/identity/session"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

// Why a Home Assistant token signs nobody in.
var (
	ErrBadHAToken = problem.New(problem.SignInFailed, "invalid_credentials", "The Home Assistant token is not valid.")
	ErrCoreSlow   = problem.New(problem.Unavailable, "core_slow", "Home Assistant did not answer in time.").RetryIn(5 * time.Second)
)

const (
	// maxBadAtCore is how many bad tokens may reach Core in a window, from all
	// addresses together. It is one below the usual threshold of Core's ban.
	maxBadAtCore = 4
	coreTimeout  = 15 * time.Second
	maxHAToken   = 1 << 10
)

var haIssuerPattern = regexp.MustCompile(`^[0-9a-f]{32}$`)

// HAToken signs in the Home Assistant user whose token this is. Its error is
// [ErrBadHAToken], [problem.Limited], [account.ErrDisabled], or that Core is away,
// which counts as no failure.
func (s *Service) HAToken(ctx context.Context, by policy.Caller, token string, origin session.Origin) (session.Proofs, error) {
	userID, err := s.identify(ctx, by, strings.TrimSpace(token))
	if err != nil {
		s.auditFailure(by, actionLogin, account.User{}, err)
		return session.Proofs{}, err
	}
	origin.Method = session.MethodHAToken
	return s.begin(ctx, by, userID, origin)
}

func (s *Service) begin(ctx context.Context, by policy.Caller, userID string, origin session.Origin) (proofs session.Proofs, err error) {
	var u account.User
	err = s.opts.Accounts.WriteSigningIn(ctx, func(tx *sql.Tx) (err error) {
		if u, err = s.opts.Accounts.FindTx(tx, userID); err != nil {
			return err
		}
		if !u.Working() {
			return account.ErrDisabled
		}
		proofs, err = s.opts.Sessions.BeginTx(tx, u.As(by), origin)
		return err
	})
	s.auditFailure(by, actionLogin, u, err)
	return proofs, err
}

func (s *Service) identify(ctx context.Context, by policy.Caller, token string) (userID string, err error) {
	if err := s.addresses.check(by.Address, account.Target{}); err != nil {
		return "", err
	}
	err = ErrBadHAToken
	if shapedLikeHAToken(token, s.opts.Now()) {
		userID, err = s.core.ask(ctx, token, s.opts.IdentifyHAToken)
	}
	if limited := s.addresses.settle(by.Address, account.Target{}, !errors.Is(err, ErrBadHAToken)); limited != nil {
		return "", limited
	}
	return userID, err
}

// shapedLikeHAToken reports whether Core could have made the token, and it has not
// expired. Core's are HS256 JWTs whose issuer is the id of a refresh token.
func shapedLikeHAToken(token string, now time.Time) bool {
	if len(token) > maxHAToken {
		return false
	}
	var claims jwt.RegisteredClaims
	parser := jwt.NewParser()
	parsed, parts, err := parser.ParseUnverified(token, &claims)
	if err != nil || parsed.Method != jwt.SigningMethodHS256 {
		return false
	}
	signature, err := parser.DecodeSegment(parts[2])
	return err == nil && len(signature) == sha256.Size && haIssuerPattern.MatchString(claims.Issuer) &&
		claims.IssuedAt != nil && claims.ExpiresAt != nil && now.Before(claims.ExpiresAt.Time)
}

// coreLimit keeps bad tokens from Core, which raises an alarm for each and may ban our address.
type coreLimit struct {
	now func() time.Time
	// turn is held while Core is asked, so that the count is exact.
	turn    chan struct{}
	refused []refusedToken
}

// refusedToken lets a client that repeats a bad token be answered without Core.
type refusedToken struct {
	hash [sha256.Size]byte
	at   time.Time
}

func newCoreLimit(now func() time.Time) *coreLimit {
	return &coreLimit{now: now, turn: make(chan struct{}, 1)}
}

func (l *coreLimit) ask(ctx context.Context, token string, identify func(context.Context, string) (string, error)) (string, error) {
	select {
	case l.turn <- struct{}{}:
		defer func() { <-l.turn }()
	case <-time.After(coreTimeout):
		return "", ErrCoreSlow
	case <-ctx.Done():
		return "", ctx.Err()
	}
	now, hash := l.now(), sha256.Sum256([]byte(token))
	l.refused = slices.DeleteFunc(l.refused, func(r refusedToken) bool { return now.Sub(r.at).Abs() >= window })
	if slices.ContainsFunc(l.refused, func(r refusedToken) bool { return r.hash == hash }) {
		return "", ErrBadHAToken
	}
	if len(l.refused) >= maxBadAtCore {
		return "", Limited("Home Assistant has refused too many tokens.", l.refused[0].at.Add(window).Sub(now))
	}
	// A client that hangs up must not keep Core's refusal from being counted.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), coreTimeout)
	defer cancel()
	userID, err := identify(ctx, token)
	switch {
	case errors.Is(err, ErrBadHAToken):
		l.refused = append(l.refused, refusedToken{hash, now})
	case err != nil && ctx.Err() != nil:
		err = ErrCoreSlow
	}
	return userID, err
}

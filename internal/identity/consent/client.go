package consent

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"
	"unicode"

	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

const registeredPrefix = "lkc_"

// Anyone may register, so what that can take up is bounded.
const (
	maxRedirectURIs = 10
	maxNameLength   = 60
	maxUnused       = 500
	// UnusedLife is how long a client is kept if it is never given a token.
	UnusedLife = 7 * 24 * time.Hour
)

// An address may register this many clients at once, and then one in each interval.
const (
	registrationBurst    = 20
	registrationInterval = 3 * time.Minute
)

// Client is an app. All but its ID is its own claim.
type Client struct {
	// ID is the one given at registration, or the app's URL as in Home Assistant.
	ID            string
	Name, Website string
	RedirectURIs  []string
	RegisteredAt  time.Time
}

// Registered tells a client of OAuth 2.1 from one that signs in as it would to Home Assistant.
func (c Client) Registered() bool { return isRegisteredID(c.ID) }

func isRegisteredID(id string) bool { return strings.HasPrefix(id, registeredPrefix) }

// Register gives a client its ID. The error is an *Error, [problem.Limited], or a fault of the database.
func (s *Service) Register(ctx context.Context, from policy.Caller, c Client) (Client, error) {
	if n := len(c.RedirectURIs); n == 0 || n > maxRedirectURIs {
		return Client{}, refusal(InvalidRedirectURI, fmt.Sprintf("Give 1 to %d redirect_uris.", maxRedirectURIs))
	}
	if slices.ContainsFunc(c.RedirectURIs, func(uri string) bool { return !canRegister(uri) }) {
		return Client{}, refusal(InvalidRedirectURI,
			"A redirect URI uses https, http on loopback, or a scheme such as com.example.app, and has no user name or fragment.")
	}
	now := s.opts.Now()
	if wait := s.registrations.Take(from.Address, now); wait > 0 {
		limited := problem.New(problem.Limited, "rate_limited", "This address has registered too many apps.").RetryIn(wait)
		s.auditRefusal(from, "consent.register", "", refusal(limited.Code, limited.Message))
		return Client{}, limited
	}
	c.ID, c.Name, c.RegisteredAt = registeredPrefix+randomHex(), plainName(c.Name), now
	if website, ok := parseURI(c.Website); !ok || !isWeb(website) {
		c.Website = ""
	}
	return c, s.opts.DB.WriteFast(ctx, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(context.Background(), `
			DELETE FROM oauth_clients WHERE NOT used AND (registered_at <= ? OR
				rowid NOT IN (SELECT rowid FROM oauth_clients WHERE NOT used ORDER BY rowid DESC LIMIT ?))`,
			s.opts.Sure().Add(-UnusedLife).UnixMicro(), maxUnused-1)
		if err != nil {
			return err
		}
		return c.save(tx, false)
	})
}

// plainName makes one short line, with nothing that is invisible or turns text round.
func plainName(name string) string {
	visible := strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) || unicode.IsSpace(r) {
			return r
		}
		return -1
	}, name)
	letters := []rune(strings.Join(strings.Fields(visible), " "))
	return strings.TrimSpace(string(letters[:min(len(letters), maxNameLength)]))
}

func (c Client) save(tx *sql.Tx, used bool) error {
	uris, err := json.Marshal(c.RedirectURIs)
	if err != nil {
		return err
	}
	_, err = tx.ExecContext(context.Background(),
		`REPLACE INTO oauth_clients (id, name, website, redirect_uris, registered_at, used) VALUES (?, ?, ?, ?, ?, ?)`,
		c.ID, c.Name, c.Website, string(uris), c.RegisteredAt.UnixMicro(), used)
	return err
}

// findClient returns an *Error for an id that is neither registered nor a URL.
func (s *Service) findClient(ctx context.Context, id string) (Client, error) {
	c := Client{ID: id}
	if !c.Registered() {
		if _, ok := parseClientURL(id); !ok {
			return Client{}, refusal(InvalidClient, "The client_id is neither a registered one nor the app's URL.")
		}
		c.Website = id
		return c, nil
	}
	var uris []byte
	var registeredAt int64
	err := s.opts.DB.Reader().QueryRowContext(ctx,
		`SELECT name, website, redirect_uris, registered_at FROM oauth_clients WHERE id = ? AND (used OR registered_at > ?)`,
		id, s.opts.Now().Add(-UnusedLife).UnixMicro()).Scan(&c.Name, &c.Website, &uris, &registeredAt)
	if errors.Is(err, sql.ErrNoRows) {
		return Client{}, refusal(InvalidClient, "The app's registration is unknown or has expired. Remove this server from the app, and add it again.")
	}
	if err != nil {
		return Client{}, fmt.Errorf("read a client: %w", err)
	}
	c.RegisteredAt = time.UnixMicro(registeredAt)
	err = json.Unmarshal(uris, &c.RedirectURIs)
	return c, err
}

// verifyRedirect returns an *Error unless the client may be answered at uri.
func (c Client) verifyRedirect(uri string) (*url.URL, error) {
	asked, ok := parseURI(uri)
	if !ok {
		return nil, refusal(InvalidRequest, "The redirect_uri is missing, is not a plain absolute URI, or has a user name or a fragment.")
	}
	if !c.Registered() {
		if site, ok := parseClientURL(c.ID); !ok || !sameSite(site, asked) {
			return nil, refusal(InvalidRequest, "The redirect_uri must have the scheme, host and port of the client_id.")
		}
		return asked, nil
	}
	for _, known := range c.RedirectURIs {
		u, ok := parseURI(known)
		if known == uri || ok && isLoopback(u) && sameSite(u, asked) && u.RequestURI() == asked.RequestURI() {
			return asked, nil
		}
	}
	return nil, refusal(InvalidRequest, "The redirect_uri is not one that the app has registered.")
}

package oidc

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	gooidc "github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/sync/singleflight"
)

// How long an answer to discovery stands, and how long a failure does.
const (
	discoveryLife = time.Hour
	failureLife   = 5 * time.Second
)

// Issuer is what a provider says of itself.
type Issuer struct {
	gooidc.ProviderConfig
	EndSessionURL string   `json:"end_session_endpoint"`
	AuthMethods   []string `json:"token_endpoint_auth_methods_supported"`
	Scopes        []string `json:"scopes_supported"`
	// NamesItself is a promise to send iss with every callback.
	NamesItself bool `json:"authorization_response_iss_parameter_supported"`

	// remote keeps the signing keys. It is nil for GitHub.
	remote *gooidc.Provider
}

// issuers remembers discovery, by its URL.
type issuers struct {
	client  *http.Client
	now     func() time.Time
	flights singleflight.Group

	mu    sync.Mutex
	known map[string]discovery
}

type discovery struct {
	issuer *Issuer
	err    error
	at     time.Time
	life   time.Duration
}

func newIssuers(roots *x509.CertPool, now func() time.Time) *issuers {
	return &issuers{client: newClient(roots), now: now, known: map[string]discovery{}}
}

// of asks at most once for all who wait. Its error is a *Failure.
func (c *issuers) of(ctx context.Context, p *Provider) (*Issuer, error) {
	if p.Kind == KindGitHub {
		return p.gitHubIssuer(), nil
	}
	found, err, _ := c.flights.Do(p.DiscoveryURL, func() (any, error) {
		c.mu.Lock()
		d := c.known[p.DiscoveryURL]
		c.mu.Unlock()
		if c.now().Sub(d.at).Abs() < d.life {
			return d.issuer, d.err
		}
		d.life = discoveryLife
		if d.issuer, d.err = c.discover(context.WithoutCancel(ctx), p.DiscoveryURL); d.err != nil {
			d.life = failureLife
		}
		d.at = c.now()
		c.mu.Lock()
		defer c.mu.Unlock()
		c.known[p.DiscoveryURL] = d
		return d.issuer, d.err
	})
	if err != nil {
		return nil, failure(CodeUnavailable, "Discovery failed: %v.", err)
	}
	return found.(*Issuer), nil
}

func (c *issuers) forget() {
	c.mu.Lock()
	defer c.mu.Unlock()
	clear(c.known)
}

func (c *issuers) discover(ctx context.Context, url string) (*Issuer, error) {
	var issuer Issuer
	if err := getJSON(ctx, c.client, url, "", &issuer); err != nil {
		return nil, err
	}
	if err := issuer.check(url); err != nil {
		return nil, err
	}
	issuer.remote = issuer.NewProvider(gooidc.ClientContext(ctx, c.client))
	return &issuer, nil
}

// check holds the issuer to its address. Otherwise one provider could speak for another's people.
func (i *Issuer) check(discoveryURL string) error {
	address, _, _ := strings.Cut(discoveryURL, "?")
	if strings.TrimSuffix(i.IssuerURL, "/")+wellKnown != address {
		return fmt.Errorf("the provider calls itself %.200q, and the discovery URL must be that with %s", i.IssuerURL, wellKnown)
	}
	if i.AuthURL == "" || i.TokenURL == "" || i.JWKSURL == "" {
		return errors.New("the provider names no authorization_endpoint, token_endpoint or jwks_uri")
	}
	for _, endpoint := range []string{i.AuthURL, i.TokenURL, i.JWKSURL, i.UserInfoURL, i.EndSessionURL} {
		if endpoint != "" && (!isWebURL(endpoint) || strings.HasPrefix(address, "https:") && !strings.HasPrefix(endpoint, "https:")) {
			return fmt.Errorf("the provider names the endpoint %.200q, which is not an https URL", endpoint)
		}
	}
	listed := len(i.Algorithms) > 0
	i.Algorithms = slices.DeleteFunc(i.Algorithms, func(name string) bool { return name == "none" || strings.HasPrefix(name, "HS") })
	if listed && len(i.Algorithms) == 0 {
		return errors.New("the provider signs ID tokens with no key of its own; give it a signing key")
	}
	return nil
}

package oidc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"

	gooidc "github.com/coreos/go-oidc/v3/oidc"
)

const (
	publicGitHub = "https://github.com"
	orgPrefix    = "org:"
	teamPrefix   = "team:"
)

// gitHubIssuer stands in for discovery. The issuer is what GitHub sends as iss.
func (p *Provider) gitHubIssuer() *Issuer {
	base := p.GitHubURL + "/login/oauth"
	return &Issuer{ProviderConfig: gooidc.ProviderConfig{IssuerURL: base, AuthURL: base + "/authorize", TokenURL: base + "/access_token"}}
}

func (p *Provider) gitHubAPI() string {
	if p.GitHubURL == publicGitHub {
		return cmp.Or(p.GitHubAPIURL, "https://api.github.com")
	}
	return cmp.Or(p.GitHubAPIURL, p.GitHubURL+"/api/v3")
}

// gitHubItem is a user, an email address, an organisation or a team.
type gitHubItem struct {
	ID                       int64
	Login, Name, Email, Slug string
	Primary, Verified        bool
	Organization             struct{ Login string }
}

// gitHubPerson asks the API, since GitHub has no ID token. The subject is the
// numeric id: a login can be given up and taken by someone else.
func (s *Service) gitHubPerson(ctx context.Context, p *Provider, at *Issuer, accessToken string) (*person, error) {
	var user gitHubItem
	client, api := s.issuers.client, p.gitHubAPI()
	if err := getJSON(ctx, client, api+"/user", accessToken, &user); err != nil {
		return nil, failure(CodeUnavailable, "GitHub did not say who this is: %v.", err)
	}
	if user.ID <= 0 {
		return nil, failure(CodeExchangeFailed, "GitHub's user has no id.")
	}
	who := &person{issuer: at.IssuerURL, subject: strconv.FormatInt(user.ID, 10), name: cmp.Or(user.Name, user.Login)}
	who.roles = []string{user.Login, "id:" + who.subject}

	// An address decides nothing, and the chosen scopes may not allow it.
	addresses, _ := gitHubList(ctx, client, api+"/user/emails", accessToken)
	for _, address := range addresses {
		if address.Primary {
			who.email, who.emailVerified = address.Email, address.Verified
		}
	}
	var orgs, teams []gitHubItem
	var orgsErr, teamsErr error
	if p.mapsAny(orgPrefix) {
		orgs, orgsErr = gitHubList(ctx, client, api+"/user/orgs", accessToken)
	}
	if p.mapsAny(teamPrefix) {
		teams, teamsErr = gitHubList(ctx, client, api+"/user/teams", accessToken)
	}
	if err := errors.Join(orgsErr, teamsErr); err != nil {
		return nil, failure(CodeUnavailable, "GitHub did not list the organisations and teams: %v.", err)
	}
	for _, org := range orgs {
		who.roles = append(who.roles, orgPrefix+org.Login)
	}
	for _, team := range teams {
		who.roles = append(who.roles, teamPrefix+team.Organization.Login+"/"+team.Slug)
	}
	who.groups = who.roles
	return who, nil
}

func gitHubList(ctx context.Context, client *http.Client, url, accessToken string) (all []gitHubItem, err error) {
	const pageSize, maxPages = 100, 10
	for page := 1; page <= maxPages; page++ {
		var items []gitHubItem
		if err := getJSON(ctx, client, fmt.Sprintf("%s?per_page=%d&page=%d", url, pageSize, page), accessToken, &items); err != nil {
			return nil, err
		}
		if all = append(all, items...); len(items) < pageSize {
			break
		}
	}
	return all, nil
}

package oidc

import (
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"latchkey/internal/identity/account"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
)

const (
	maxNameLength = 100
	maxTextLength = 2048
	maxSecret     = 8 << 10
	maxScopeBytes = 256
	maxListed     = 500
)

var (
	slugPattern  = regexp.MustCompile(`^[a-z][a-z0-9-]{0,31}$`)
	scopePattern = regexp.MustCompile(`^[!#-\[\]-~]+$`)
)

type faultList []policy.Fault

func (l *faultList) noteIf(wrong bool, field, reason string) {
	if wrong {
		*l = append(*l, policy.Fault{Field: field, Reason: reason})
	}
}

func (l *faultList) line(field, text string, limit int) {
	l.noteIf(strings.TrimSpace(text) == "" || utf8.RuneCountInString(text) > limit || strings.ContainsFunc(text, unicode.IsControl),
		field, fmt.Sprintf("this is one line of 1 to %d characters", limit))
}

func (l *faultList) url(field, text string) {
	l.noteIf(text != "" && !isWebURL(text), field, "this is an http or https URL, with no password or fragment")
}

func isNoScope(text string) bool { return len(text) > maxScopeBytes || !scopePattern.MatchString(text) }

func isWebURL(text string) bool {
	u, err := url.Parse(text)
	return err == nil && (u.Scheme == "https" || u.Scheme == "http") && u.Hostname() != "" && u.User == nil &&
		!strings.ContainsAny(text, "# ") && len(text) <= maxTextLength
}

// faults returns what is wrong with a provider that is complete, and had the name before, if any.
func (p *Provider) faults(before string) []policy.Fault {
	var l faultList
	l.noteIf(!slugPattern.MatchString(p.Slug), "slug", "a slug is up to 32 small letters, digits or hyphens, and starts with a letter")
	l.noteIf(p.Slug == "providers" || p.Slug == "logout" || p.Slug == SettingsSlug && !p.FromSettings, "slug", "this slug is reserved")
	if p.FromSettings { // A stricter rule for oidc_name would keep an install from starting.
		l.line("name", p.Name, maxNameLength)
	} else {
		l = append(l, account.NameFaults(p.Name, before, maxNameLength)...)
	}
	l.line("client_id", p.ClientID, maxTextLength)
	l.noteIf(len(p.Secret) > maxSecret, "client_secret", fmt.Sprintf("a secret is up to %d bytes", maxSecret))
	l.noteIf(len(p.Scopes) > maxListed || slices.ContainsFunc(p.Scopes, isNoScope), "scopes", "each scope is one word")
	p.checkURLs(&l)
	p.checkKind(&l)
	p.checkMapping(&l)
	return l
}

func (p *Provider) checkURLs(l *faultList) {
	l.url("discovery_url", p.DiscoveryURL)
	l.url("github_url", p.GitHubURL)
	l.url("github_api_url", p.GitHubAPIURL)
	l.url("redirect_uri", p.RedirectURI)
	l.url("post_logout_redirect_uri", p.PostLogoutRedirectURI)
	l.noteIf(p.CallbackURL == "" && !p.Disabled, "redirect_uri", "this is required while the setting public_url is empty")
	if isWebURL(p.RedirectURI) {
		path := Routes + p.Slug + "/callback"
		given, _ := url.Parse(p.RedirectURI)
		l.noteIf(given.Path != path && given.Path != strings.Replace(path, "/v1", "", 1), "redirect_uri", "its path must be "+path)
	}
}

func (p *Provider) checkKind(l *faultList) {
	onlyFor := func(kind Kind, field, value string) {
		l.noteIf(value != "" && p.Kind != kind, field, "this is only for the kind "+string(kind))
	}
	onlyFor(KindOIDC, "roles_claim", p.RolesClaim)
	onlyFor(KindOIDC, "groups_claim", p.GroupsClaim)
	l.noteIf(p.GroupsGiveRoles && p.Kind != KindOIDC, "groups_give_roles", "this is only for the kind oidc")
	onlyFor(KindApple, "apple_team_id", p.AppleTeamID)
	onlyFor(KindApple, "apple_key_id", p.AppleKeyID)
	onlyFor(KindGitHub, "github_url", p.GitHubURL)
	onlyFor(KindGitHub, "github_api_url", p.GitHubAPIURL)
	l.noteIf(p.Kind != KindOIDC && !p.HasSecret(), "client_secret", "this field is required")

	switch p.Kind {
	case KindOIDC:
		l.noteIf(p.DiscoveryURL == "", "discovery_url", "this field is required")
		l.line("roles_claim", p.RolesClaim, maxNameLength)
		l.line("groups_claim", p.GroupsClaim, maxNameLength)
	case KindApple:
		l.line("apple_team_id", p.AppleTeamID, maxNameLength)
		l.line("apple_key_id", p.AppleKeyID, maxNameLength)
		_, err := appleKey(p.Secret)
		l.noteIf(p.Secret != "" && err != nil, "client_secret", "for Apple, this is the text of the key's .p8 file")
	case KindGitHub:
		l.noteIf(p.DiscoveryURL != "", "discovery_url", "GitHub has no discovery; github_url names another server")
	case KindGoogle:
	default:
		l.noteIf(true, "kind", "the kinds are oidc, google, apple and github")
	}
}

func (p *Provider) checkMapping(l *faultList) {
	name := func(field, text string) {
		l.line(field, text, maxTextLength)
		if shape, preset := nameShapes[p.Kind]; preset {
			l.noteIf(text != "" && !shape.pattern.MatchString(text), field, shape.rule)
		}
	}
	names := func(field string, list []string) {
		l.noteIf(len(list) > maxListed, field, fmt.Sprintf("a list has up to %d names", maxListed))
		for i, text := range list {
			name(fmt.Sprintf("%s[%d]", field, i), text)
		}
	}
	names("roles.admin", p.Roles.Admin)
	names("roles.operator", p.Roles.Operator)
	names("roles.member", p.Roles.Member)
	l.noteIf(len(p.Tenants) > maxListed, "tenants", fmt.Sprintf("a list has up to %d entries", maxListed))
	for i, entry := range p.Tenants {
		field := fmt.Sprintf("tenants[%d].", i)
		name(field+"group", entry.Group)
		l.line(field+"tenant", entry.Tenant, maxNameLength)
		if _, err := tenant.ParseRole(string(entry.Role)); err != nil {
			l.noteIf(true, field+"role", err.Error())
		}
	}
}

// nameShapes are the names that a preset can ever find for a person.
var nameShapes = map[Kind]struct {
	pattern *regexp.Regexp
	rule    string
}{
	KindGoogle: {regexp.MustCompile(`^([^@\s*]+@|hd:)[^@\s*]+$`), "for Google, a name is an email address, or hd: and a Workspace domain"},
	KindApple:  {regexp.MustCompile(`^[^@\s*]+@[^@\s*]+$`), "for Apple, a name is an email address"},
	KindGitHub: {
		regexp.MustCompile(`^([\w-]+|id:\d+|org:[\w-]+|team:[\w-]+/[\w.-]+)$`),
		"for GitHub, a name is a login, id:<number>, org:<organisation> or team:<organisation>/<team>",
	},
}

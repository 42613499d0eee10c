// Package config reads Latchkey's settings from flags, the environment and a
// file, in that order of precedence, and reports every fault at once.
//
// A setting is one tagged field of [Config]. Its tags say the rest:
//
//	setting  its name in the file; the flag and the variable follow from it
//	help     one sentence for --help
//	default  the value when none is given, as a user would write it
//	as       a stricter reading of a string: see parseString
//	oneof    the words that a string may be
//	min      the least that a number, duration or size may be
//	split    "spaces" also parts a list at spaces; "never" keeps the commas in an item of a file's list
//	secret   "true" keeps the value out of every message
//
// The field may be a string, bool, int, [time.Duration], [netip.Addr],
// [netip.Prefix] or [encoding.TextUnmarshaler], or a slice of one of these.
// A [policy.Grant] is written as a list.
package config

import (
	"context"
	"log/slog"
	"net/netip"
	"time"

	"latchkey/internal/policy"
)

// Config holds every setting, checked and in its normal form. Paths are
// absolute, and HAURL is an http or https base with no "/api" or final slash.
type Config struct {
	DataDir        string         `setting:"data_dir" as:"directory" help:"Directory that holds the database; by default, latchkey in your data directory."`
	Listen         string         `setting:"listen" as:"address" default:":8124" help:"Address and port to serve on."`
	HAURL          string         `setting:"ha_url" as:"url" help:"Home Assistant's address, as in your browser, such as http://homeassistant.local or http://homeassistant.local:8123."`
	HAToken        string         `setting:"ha_token" as:"token" secret:"true" help:"A long-lived access token of a Home Assistant administrator, made under Profile, Security."`
	HACAFile       string         `setting:"ha_ca_file" as:"certificates" help:"PEM file of extra certificates to trust for an https Home Assistant."`
	TrustedProxies []netip.Prefix `setting:"trusted_proxies" help:"Addresses or CIDR ranges of reverse proxies whose X-Forwarded headers are believed."`
	LogLevel       slog.Level     `setting:"log_level" default:"info" help:"Least severe messages to log: debug, info, warn or error."`
	LogFormat      string         `setting:"log_format" oneof:"text,json" default:"text" help:"Form of log lines: text or json."`
	AuditRetention time.Duration  `setting:"audit_retention" default:"90d" min:"1h" help:"How long the audit log keeps a record."`
	AuditMaxSize   Size           `setting:"audit_max_size" default:"100MB" min:"5MB" help:"Most disk space that the audit log may take."`
	TokenRetention time.Duration  `setting:"token_retention" default:"0" help:"Least time that a revoked or expired token stays listed; with 0, it goes once the audit log no longer refers to it."`
	MemoryBudget   Size           `setting:"memory_budget" default:"256MiB" min:"192MiB" help:"Most memory that Latchkey takes under any load; raise it for a home of over 5,000 entities."`

	AuthStrategy     string           `setting:"auth_strategy" default:"local" help:"How people are recognised: local, ha-ingress or none."`
	ForceNoAuth      bool             `setting:"force_no_auth" default:"false" help:"Let auth_strategy none listen beyond loopback, where anyone who can connect is an admin."`
	LocalAccounts    bool             `setting:"local_accounts" default:"false" help:"Allow sign-in with a password under auth_strategy ha-ingress."`
	TrustedNetworks  []TrustedNetwork `setting:"trusted_networks" help:"Ranges whose requests need no credential: 192.168.1.0/24 is admin, and 192.168.1.0/24=readonly a lower role."`
	AllowedHosts     []string         `setting:"allowed_hosts" as:"host" help:"Further host names under which trusted networks are honoured."`
	CORSOrigins      []string         `setting:"cors_origins" as:"site" help:"Sites whose pages may call the API with a Bearer token, such as https://dashboard.example.com."`
	JWTSecret        string           `setting:"jwt_secret" as:"key" secret:"true" help:"Key that signs sessions, of 32 characters or more; by default, one is made and kept."`
	BearerLifetime   time.Duration    `setting:"bearer_lifetime" default:"24h" min:"1s" help:"How long the Bearer token of a sign-in lasts."`
	CookieLifetime   time.Duration    `setting:"cookie_lifetime" default:"15m" min:"1s" help:"How long the session cookie lasts before the browser must refresh it."`
	SessionLifetime  time.Duration    `setting:"session_lifetime" default:"24h" min:"1s" help:"How long a browser stays signed in after its last refresh, without remember_me."`
	RememberLifetime time.Duration    `setting:"remember_lifetime" default:"30d" min:"1s" help:"How long a browser stays signed in after its last refresh, with remember_me."`
	TLSCertFile      string           `setting:"tls_cert_file" as:"pem" help:"PEM certificate chain with which to serve HTTPS."`
	TLSKeyFile       string           `setting:"tls_key_file" as:"pem" help:"PEM private key of tls_cert_file."`

	PublicURL                string `setting:"public_url" as:"origin" help:"The address at which people reach Latchkey, for links and redirects, such as https://keys.example.com."`
	Registration             string `setting:"registration" oneof:"off,invitation,open" default:"off" help:"Who may make their own account: off, invitation or open."`
	RequireEmailVerification bool   `setting:"require_email_verification" default:"false" help:"Refuse a registered account's sign-in until its address is verified."`

	SMTPHost     string `setting:"smtp_host" as:"host" help:"Mail server for invitations, verification and password resets."`
	SMTPPort     int    `setting:"smtp_port" as:"port" help:"The mail server's port; by default, the usual one for smtp_security."`
	SMTPSecurity string `setting:"smtp_security" oneof:"starttls,tls,none" default:"starttls" help:"How the connection to the mail server is protected: starttls, tls or none."`
	SMTPUsername string `setting:"smtp_username" help:"User name at the mail server."`
	SMTPPassword string `setting:"smtp_password" secret:"true" help:"Password at the mail server."`
	SMTPFrom     string `setting:"smtp_from" as:"mailbox" help:"Sender of the mail, such as Latchkey <keys@example.com>."`
	SMTPCAFile   string `setting:"smtp_ca_file" as:"certificates" help:"PEM file of extra certificates to trust for the mail server."`

	OIDCName                  string   `setting:"oidc_name" default:"Single sign-on" help:"The identity provider's name on the sign-in page."`
	OIDCDiscoveryURL          string   `setting:"oidc_discovery_url" as:"link" help:"The identity provider's OpenID Connect discovery URL."`
	OIDCClientID              string   `setting:"oidc_client_id" help:"Latchkey's client id at the provider."`
	OIDCClientSecret          string   `setting:"oidc_client_secret" secret:"true" help:"Latchkey's client secret at the provider."`
	OIDCRedirectURI           string   `setting:"oidc_redirect_uri" as:"link" help:"Where the provider sends people after sign-in; by default, it follows from public_url."`
	OIDCPostLogoutRedirectURI string   `setting:"oidc_post_logout_redirect_uri" as:"link" help:"Where the provider sends people after sign-out."`
	OIDCScopes                []string `setting:"oidc_scopes" split:"spaces" default:"openid profile email" help:"Scopes to ask of the provider."`
	OIDCRolesClaim            string   `setting:"oidc_roles_claim" default:"roles" help:"The claim that holds a person's roles."`
	OIDCAdminRole             string   `setting:"oidc_admin_role" default:"admin" help:"The provider's role that makes an admin."`
	OIDCOperatorRole          string   `setting:"oidc_operator_role" default:"operator" help:"The provider's role that makes a user."`
	OIDCMemberRole            string   `setting:"oidc_member_role" default:"member" help:"The provider's role that makes a readonly user."`
	OIDCGroupsClaim           string   `setting:"oidc_groups_claim" default:"groups" help:"The claim that holds a person's groups."`
	OIDCGroupTenants          []string `setting:"oidc_group_tenants" as:"membership" split:"never" help:"The tenants that groups join, as group=tenant or group=tenant:role."`
	OIDCAdmitGuests           bool     `setting:"oidc_admit_guests" default:"false" help:"Let people with no matching role sign in, as guests."`
	OIDCCAFile                string   `setting:"oidc_ca_file" as:"certificates" help:"PEM file of extra certificates to trust for the provider."`

	PublicGrant    policy.Grant `setting:"public_grant" split:"never" help:"Selectors of what anyone may read with no credential; !selector leaves something out."`
	EndpointAccess []Endpoint   `setting:"endpoint_access" help:"Further routes of Home Assistant to pass on unfiltered, as GET|POST /api/name=ROLE or GET /api/name=open."`
	OAuthServer    bool         `setting:"oauth_server" default:"true" help:"Let apps ask a person for a key, through OAuth."`

	IngressListen string       `setting:"ingress_listen" as:"address" default:":8099" help:"Address and port for Home Assistant's ingress."`
	IngressPeers  []netip.Addr `setting:"ingress_peers" default:"172.30.32.2" help:"Exact addresses from which ingress headers are believed."`
	SupervisorURL string       `setting:"supervisor_url" as:"origin" default:"http://supervisor" help:"The Supervisor's address, used only when SUPERVISOR_TOKEN is set."`
	HADirectHost  string       `setting:"ha_direct_host" as:"host" default:"homeassistant" help:"Host at which the add-on dials Home Assistant itself, to check a user's token."`

	// Warnings are doubts about the settings that do not stop a start.
	Warnings []string
	// HASocketURL is Core's WebSocket. When empty, it follows from HAURL.
	HASocketURL string
	// HADirect finds the base URL of Core itself when HAURL is the Supervisor's
	// proxy, which takes no user's token. Otherwise it is nil.
	HADirect func(ctx context.Context) (baseURL string, err error)
	// Published finds where a port of the add-on is open. Outside an add-on it is nil.
	Published func(ctx context.Context, port int) (Published, error)
}

// Published is how others reach a port of the add-on.
type Published struct {
	// Hostname is the add-on's name among the add-ons.
	Hostname string
	// Port is the host's port, and 0 while it is closed.
	Port int
}

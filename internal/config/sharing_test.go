package config

import (
	"fmt"
	"testing"
)

func TestPublicGrant(t *testing.T) {
	const name = "public_grant: "
	show := func(c Config) string { return fmt.Sprintf("%q %q", c.PublicGrant.Read, c.PublicGrant.Deny) }
	check(t, loadAnd(t, show), map[string]string{
		name + "[]":                     `[] []`,
		name + "sensor.*, !sensor.safe": `["sensor.*"] ["sensor.safe"]`,
		name + "['area:Garden, front & sensor.*', '! label:Own']": `["area:Garden, front & sensor.*"] ["label:Own"]`,
		name + "{read: [sensor.*], deny: sensor.safe}":            `["sensor.*"] ["sensor.safe"]`,
		name + `{read: "*", deny: "lock.*\ncamera.*"}`:            `["*"] ["lock.*" "camera.*"]`,
		name + "{read: sensor.*, control: light.*}":               "fault: it is read only",
		name + "{deny: lock.*, deny: camera.*}":                   "fault: deny twice",
		name + "\n  - sensor.*\n  - !camera.*\n":                  "fault: in quotes if it begins with",
		name + "\n  - sensor.*\n  - ! camera.*\n":                 "fault: in quotes if it begins with",
		name + "['!']":  "fault: is not an entity id",
		name + "garden": "fault: is not an entity id",
	})
}

func TestEndpointAccess(t *testing.T) {
	const name = "endpoint_access: "
	check(t, loadAnd(t, func(c Config) string { return fmt.Sprint(c.EndpointAccess) }), map[string]string{
		name + "get | POST|get /api/a_b/ = User, GET /api/x=OPEN":          "[{/api/a_b [GET POST] user false} {/api/x [GET]  true}]",
		name + "[{prefix: /api/x, methods: [GET, DELETE], access: admin}]": "[{/api/x [GET DELETE] admin false}]",
		name + "{prefix: /api/x, methods: 'GET, POST', access: open}":      "[{/api/x [GET POST]  true}]",
		name + "[{prefix: /api/x, methods: GET}]":                          "fault: and one access",
		name + "[{prefix: /api/x, methods: GET, role: user}]":              "fault: and one access",
		name + "GET /api/x":         "fault: who may call it",
		name + "/api/x=user":        "fault: who may call it",
		name + "FETCH /api/x=user":  "fault: use the methods",
		name + "GET /api/x=all":     "fault: use open, admin",
		name + "GET /=open":         "fault: a plain path",
		name + "GET /api/*=open":    "fault: a plain path",
		name + "GET /api/x/..=open": "fault: a plain path",
		name + "GET /api//x=open":   "fault: a plain path",
		name + "GET /api/%2e=open":  "fault: a plain path",
	})
}

func TestSharingSettings(t *testing.T) {
	const (
		public   = "public_url: https://Keys.example/\n"
		mail     = "smtp_host: mail.example\nsmtp_from: Keys <keys@example.com>\n"
		provider = "oidc_discovery_url: https://id.example/Realm\noidc_client_id: a\n"
	)
	show := func(c Config) string {
		return fmt.Sprint(c.PublicURL, "|", c.Registration, "|", c.OIDCDiscoveryURL, "|", len(c.OIDCScopes), "|", len(c.OIDCGroupTenants))
	}
	check(t, loadAnd(t, show), map[string]string{
		"registration: off": "|off||3|0",
		"registration: Open\nrequire_email_verification: false": "|open||3|0",
		public + mail + "require_email_verification: true":      "https://keys.example|off||3|0",
		public + provider + "oidc_scopes: a b,c  d":             "https://keys.example|off|https://id.example/Realm|4|0",
		provider + "oidc_redirect_uri: http://ha:8124/back":     "|off|https://id.example/Realm|3|0",
		"oidc_group_tenants: ['cn=a,ou=b=flat:admin']":          "|off||3|1",
		"oidc_group_tenants: kids=top-floor, lodgers=flat":      "|off||3|2",
		"oidc_group_tenants: kids=flat:owner":                   "fault: use group=tenant-slug",
		"oidc_group_tenants: =flat":                             "fault: use group=tenant-slug",
		"registration: yes":                                     "fault: use off or invitation or open",
		"public_url: https://example.com/keys":                  "fault: with no path",
		"require_email_verification: true":                      "fault: needs smtp_host",
		mail:                                                    "fault: needs public_url",
		public + "smtp_host: mail.example":                      "fault: needs smtp_from",
		"smtp_username: keys":                                   "fault: needs smtp_password",
		"smtp_from: keys":                                       "fault: use one address",
		"smtp_port: 65536":                                      "fault: use a port",
		provider:                                                "fault: needs public_url or oidc_redirect_uri",
		"oidc_client_id: a":                                     "fault: needs oidc_discovery_url",
		public + "oidc_discovery_url: https://id.example":       "fault: needs oidc_client_id",
		"oidc_redirect_uri: /back":                              "fault: use a whole https://",
	})
}

//go:build image

package image

import (
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/golang-jwt/jwt/v5"
	"go.yaml.in/yaml/v3"

	"latchkey/test/harness/haclient"
	"latchkey/test/harness/hacore"
	"latchkey/test/harness/supervisor"
	"latchkey/test/harness/verify"
)

// installation is the add-on's folders, which outlast its containers.
type installation struct {
	workshop
	supervisor        *supervisor.Supervisor
	data, config, ssl string
}

// installAddon writes config.yaml's default options, with the given changes, as the Supervisor does.
func installAddon(t *testing.T, w workshop, core *hacore.Core, changes haclient.Object) installation {
	t.Helper()
	s, err := supervisor.Start(t.Context(), supervisor.Options{CoreURL: core.URL, CoreToken: core.Token})
	verify.NoError(t, err)
	t.Cleanup(s.Close)
	in := installation{workshop: w, supervisor: s, data: t.TempDir(), config: t.TempDir(), ssl: t.TempDir()}

	text, err := os.ReadFile(repository + "/config.yaml")
	verify.NoError(t, err)
	var manifest struct{ Options haclient.Object }
	verify.NoError(t, yaml.Unmarshal(text, &manifest))
	maps.Copy(manifest.Options, changes)
	options, err := json.Marshal(manifest.Options)
	verify.NoError(t, err)
	verify.NoError(t, os.WriteFile(in.data+"/options.json", options, 0o600))
	return in
}

// start makes a new container, as the Supervisor does at each start.
func (in installation) start(t *testing.T) *container {
	t.Helper()
	c := in.create(t, addonImage, in.supervisor.Env(), map[string]string{"/data": in.data, "/config": in.config, "/ssl:ro": in.ssl})
	c.start(t)
	return c
}

func testAddon(t *testing.T, w workshop, core *hacore.Core) {
	in := installAddon(t, w, core, nil)
	s := in.supervisor
	s.SetMode(supervisor.BadGateway)
	c := in.start(t)
	url := "http://" + c.address(t)
	awaitHealth(t, url, "disconnected")
	s.SetMode(supervisor.Normal)
	awaitHealth(t, url, "connected")
	token := makeToken(t, c)
	checkToken(t, url, token)

	ingress := c.await(t, `listening for ingress"? on=(\S+) `)
	s.SetAddon(ingress)
	adminID, adminToken, err := core.AddUser(t.Context(), "Administrator", true)
	verify.NoError(t, err)
	guestID, guestToken, err := core.AddUser(t.Context(), "Guest", false)
	verify.NoError(t, err)
	expect(t, "an administrator in the sidebar", whoami(t, s.Browser(supervisor.User{ID: adminID}), s.IngressURL(), nil), caller{"ingress", "admin"})
	expect(t, "another user in the sidebar", whoami(t, s.Browser(supervisor.User{ID: guestID}), s.IngressURL(), nil), caller{"ingress", "guest"})
	for _, direct := range []string{url, "http://" + ingress} {
		expect(t, "the header from another peer", whoami(t, http.DefaultClient, direct, http.Header{"X-Remote-User-Id": {adminID}}), caller{"anonymous", ""})
	}
	expect(t, "an administrator's HA token", signIn(t, url, haclient.Object{"ha_token": adminToken}), caller{"session", "admin"})
	expect(t, "another user's HA token", signIn(t, url, haclient.Object{"ha_token": guestToken}), caller{"session", "guest"})

	checkCleanStop(t, c, in.data)
	for _, secret := range []string{s.Token, token, adminToken} {
		expect(t, "a secret is in the log", strings.Contains(c.logged(), secret), false)
	}
	secrets := in.config + "/secrets.yaml"
	expect(t, "the mode of a new secrets.yaml", mode(t, secrets), 0o600)

	const key = "a signing key of more than thirty-two characters"
	verify.NoError(t, os.WriteFile(secrets, []byte("jwt_secret: "+key+"\n"), 0o600))
	verify.NoError(t, os.Chmod(secrets, 0o644))
	url = "http://" + in.start(t).address(t)
	checkToken(t, url, token)
	expect(t, "the mode of an edited secrets.yaml", mode(t, secrets), 0o600)
	var session struct{ Token string }
	verify.NoError(t, haclient.New(url, "").JSON(t.Context(), http.MethodPost, "/api/v1/auth/login", haclient.Object{"ha_token": adminToken}, &session))
	if _, err := jwt.Parse(session.Token, func(*jwt.Token) (any, error) { return []byte(key), nil }); err != nil {
		t.Errorf("a session is not signed with the key in secrets.yaml: %v", err)
	}
}

func testAddonTLS(t *testing.T, w workshop, core *hacore.Core) {
	donor := httptest.NewTLSServer(nil) // For its certificate, and a client that trusts it.
	defer donor.Close()
	key, err := x509.MarshalPKCS8PrivateKey(donor.TLS.Certificates[0].PrivateKey)
	verify.NoError(t, err)
	in := installAddon(t, w, core, haclient.Object{"tls_cert_file": "fullchain.pem", "tls_key_file": "privkey.pem"})
	verify.NoError(t, os.WriteFile(in.ssl+"/fullchain.pem", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw}), 0o600))
	verify.NoError(t, os.WriteFile(in.ssl+"/privkey.pem", pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600))

	c := in.start(t)
	expect(t, "a caller over TLS", whoami(t, donor.Client(), "https://"+c.address(t), nil), caller{"anonymous", ""})
	// The Supervisor speaks plain HTTP to the ingress port all the same.
	in.supervisor.SetAddon(c.await(t, `listening for ingress"? on=(\S+) `))
	expect(t, "a caller in the sidebar", whoami(t, in.supervisor.Browser(supervisor.User{}), in.supervisor.IngressURL(), nil), caller{"anonymous", ""})
}

func testBadOption(t *testing.T, w workshop, core *hacore.Core) {
	c := installAddon(t, w, core, haclient.Object{"trusted_networks": []string{"the lan"}}).start(t)
	expect(t, "the exit code", c.wait(t), 1)
	c.await(t, `(trusted_networks \(from /data/options.json, line 1\) is "the lan")`)
}

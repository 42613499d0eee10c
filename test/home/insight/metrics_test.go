package insight

import (
	"bytes"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"

	"latchkey/internal/demo"
	"latchkey/internal/gateway"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/haclient"
)

// scrape returns each series by its name and its labels' values. A histogram gives its count.
func (c client) scrape() map[string]float64 {
	c.site.t.Helper()
	response, err := c.Get(c.site.t.Context(), "/metrics")
	c.site.must(err)
	if response.Status != http.StatusOK || !strings.HasPrefix(response.Header.Get("Content-Type"), "text/plain; version=0.0.4") {
		c.site.t.Fatalf("GET /metrics: %s, as %s", response, response.Header.Get("Content-Type"))
	}
	parser := expfmt.NewTextParser(model.LegacyValidation)
	families, err := parser.TextToMetricFamilies(bytes.NewReader(response.Body))
	c.site.must(err)
	series := map[string]float64{}
	for name, family := range families {
		for _, m := range family.GetMetric() {
			key := name
			for _, label := range m.GetLabel() {
				key += " " + label.GetValue()
			}
			series[key] = m.GetGauge().GetValue() + m.GetCounter().GetValue() + float64(m.GetHistogram().GetSampleCount())
		}
	}
	return series
}

func TestMetricsCountWhatHappens(t *testing.T) {
	s := newSite(t)
	before := s.admin.scrape()

	kitchen := s.key(0, policy.Grant{Control: list{"light.probe"}})
	s.house.SetState("sensor.probe", "1", nil)
	s.house.PutEntity(demo.Entity{ID: "light.probe", State: "off"})
	s.must(kitchen.WaitState(t.Context(), "light.probe", "off"))
	settled := s.admin.scrape()
	s.equal("new entities", settled["latchkey_entities"]-before["latchkey_entities"], 2.0)
	s.equal("new tokens", settled["latchkey_tokens active"]-before["latchkey_tokens active"], 1.0)

	socket, err := kitchen.Connect(t.Context())
	s.must(err)
	defer socket.Close()
	_, err = socket.Subscribe(t.Context(), object{"type": "subscribe_entities"})
	s.must(err)
	kitchen.call("light.turn_on", "light.probe", http.StatusOK)
	kitchen.send("GET /api/states", nil, http.StatusOK)
	for range 3 {
		s.client("", kitchen.id+"."+strings.Repeat("0", 32)).send("GET /api/states", nil, http.StatusUnauthorized)
	}

	after := s.admin.scrape()
	for name, want := range map[string]float64{
		"latchkey_open_clients":                      1,
		"latchkey_subscriptions":                     1,
		"latchkey_state_changes_total":               1,
		"latchkey_actions_total":                     1,
		"latchkey_reads_total":                       3, // the subscription, the list and the scrape
		"latchkey_refusals_total invalid_token":      3,
		"latchkey_request_duration_seconds rest 2xx": 2,
		"latchkey_request_duration_seconds rest 4xx": 3,
	} {
		s.equal("the growth of "+name, after[name]-settled[name], want)
	}
	s.equal("the version", after["latchkey_build_info "+gateway.Version()], 1.0)
	s.equal("connected", after["latchkey_home_assistant_connected"], 1.0)
	s.equal("there are figures of the runtime", after["go_goroutines"] > 0, true)
	s.admin.neverSaw(kitchen.id, "probe")

	s.house.Down()
	s.must(haclient.Poll(t.Context(), func() error {
		if connected, ok := s.admin.scrape()["latchkey_home_assistant_connected"]; !ok || connected != 0 {
			return fmt.Errorf("connected is %v", connected)
		}
		return nil
	}))
}

func TestMetricsShowACallerNoMoreThanItsOwn(t *testing.T) {
	s := newSite(t)
	var flat api.Tenant
	s.must(s.admin.send("POST /tenants", object{"name": "Flat", "grant": object{"read": list{"area:kitchen"}}}, http.StatusCreated).Decode(&flat))
	wholeHome := policy.Grant{Read: list{policy.WholeHome}}
	confined := s.Issue(t, token.Spec{Scopes: policy.AuditRead, Grant: wholeHome, Tenant: flat.Slug})

	names := list{"latchkey_home_assistant_connected", "latchkey_tokens active", "go_goroutines", "latchkey_entities", "latchkey_state_changes_total"}
	for who, tt := range map[string]struct {
		caller client
		shown  int
	}{
		"a reader of the whole home": {s.key(policy.AuditRead, wholeHome), 5},
		"a token with no grant":      {s.key(policy.AuditRead, policy.Grant{}), 3},
		"a token in a tenant":        {s.client(confined.Token.KeyID, confined.Wire), 1},
	} {
		series := tt.caller.scrape()
		for i, name := range names {
			_, shown := series[name]
			s.equal(who+" is shown "+name, shown, i < tt.shown)
		}
	}

	response, err := s.key(0, wholeHome).Get(t.Context(), "/metrics")
	s.must(err)
	if response.Status != http.StatusForbidden || !bytes.Contains(response.Body, []byte("audit:read")) {
		t.Errorf("without the scope: %s", response)
	}
}

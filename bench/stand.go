//go:build linux

package main

import (
	"bytes"
	"context"
	_ "embed"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/hacore"
)

const (
	homeSize    = 5000
	followed    = 50
	subscribers = 1000
	lamp        = "light.ceiling_lights"
)

var (
	//go:embed burst/__init__.py
	burstSource string
	//go:embed burst/manifest.json
	burstManifest string
)

// stand is a real Core that holds homeSize entities, and an installation in front of it.
type stand struct {
	*installation
	core   *hacore.Core
	writes *http.Client
	// narrow reads the followed sensors and no more, and switcher controls the lamp.
	narrow, whole, switcher, auditor token.Issued
	// lastChange numbers the writes. Each has its number for a state.
	lastChange int
}

// onStand starts Core for the first part that needs it.
func onStand(measure func(*stand, context.Context) error) func(*run, context.Context) error {
	return func(r *run, ctx context.Context) error {
		if r.stand == nil {
			if err := r.openStand(ctx); err != nil {
				return err
			}
		}
		return measure(r.stand, ctx)
	}
}

func (r *run) openStand(ctx context.Context) error {
	core, err := hacore.Start(ctx, hacore.Options{YAML: "burst:", Files: map[string]string{
		"custom_components/burst/__init__.py": burstSource, "custom_components/burst/manifest.json": burstManifest,
		"custom_components/burst/services.yaml": "change:",
	}})
	if err != nil {
		return err
	}
	s := &stand{core: core, writes: &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: followed}}}
	r.stand = s
	if err := s.fill(ctx); err != nil {
		return err
	}
	if s.installation, err = r.install(core.URL, core.Token); err != nil {
		return err
	}
	issued, err := s.issue(ctx,
		token.Spec{Name: "Narrow", Grant: policy.Grant{Read: []string{"sensor.followed_*"}, Deny: []string{"camera.*"}}},
		token.Spec{Name: "Whole", Grant: policy.Grant{Read: []string{policy.WholeHome}}},
		token.Spec{Name: "Switcher", Grant: policy.Grant{Control: []string{"light.*"}}},
		token.Spec{Name: "Auditor", Grant: policy.Grant{Read: []string{policy.WholeHome}}, Scopes: policy.AuditRead})
	if err != nil {
		return err
	}
	s.narrow, s.whole, s.switcher, s.auditor = issued[0], issued[1], issued[2], issued[3]
	return nil
}

func (r *run) closeStand() error {
	s := r.stand
	if r.stand = nil; s == nil {
		return nil
	}
	return s.core.Close()
}

func (s *stand) direct() endpoint { return endpoint{s.core.URL, s.core.Token} }

// inTurn lets Core come to rest before each measure. Its recorder goes on storing changes for seconds.
func (s *stand) inTurn(measures ...func() error) error {
	var rested []func() error
	for _, measure := range measures {
		rested = append(rested, pid(s.core.PID()).awaitRest, measure)
	}
	return s.run.inTurn(rested...)
}

func followedID(n int) string { return fmt.Sprintf("sensor.followed_%d", n%followed) }

func followedIDs() (ids []string) {
	for n := range followed {
		ids = append(ids, followedID(n))
	}
	return ids
}

// stateMark is in each state of a reply once.
const stateMark = `"last_reported"`

func countStates(reply []byte) int { return bytes.Count(reply, []byte(stateMark)) }

// fill adds sensors to Core's demo home, with the followed ones spread among the rest.
func (s *stand) fill(ctx context.Context) error {
	states, _, err := get(ctx, s.direct(), "/api/states")
	if err != nil {
		return err
	}
	missing := homeSize - countStates(states)
	for n := range missing {
		id := fmt.Sprintf("sensor.meter_%d", n)
		if step := missing / followed; n%step == 0 && n/step < followed {
			id = followedID(n / step)
		}
		if err := s.write(ctx, id, 0); err != nil {
			return err
		}
	}
	return nil
}

// write sets a sensor's state at Core.
func (s *stand) write(ctx context.Context, id string, value int) error {
	body := fmt.Sprintf(`{"state":"%d","attributes":{"state_class":"measurement","unit_of_measurement":"W","device_class":"power","friendly_name":%q}}`,
		value, strings.TrimPrefix(id, "sensor."))
	status, reply, err := exchange(ctx, s.writes, http.MethodPost, s.direct(), "/api/states/"+id, body)
	if err == nil && status != http.StatusOK && status != http.StatusCreated {
		err = fmt.Errorf("write %s: %d %s", id, status, reply)
	}
	return err
}

// nextChanges returns the numbers of count further changes.
func (s *stand) nextChanges(count int) (numbers []int) {
	for range count {
		s.lastChange++
		numbers = append(numbers, s.lastChange)
	}
	return numbers
}

// writeAtOnce has Core make the changes in one step. As single requests they would
// measure how fast Core's REST API is.
func (s *stand) writeAtOnce(ctx context.Context, numbers []int) error {
	var changes [][2]string
	for _, n := range numbers {
		changes = append(changes, [2]string{followedID(n), strconv.Itoa(n)})
	}
	return s.core.Client().CallService(ctx, "burst", "change", haclient.Object{"changes": changes})
}

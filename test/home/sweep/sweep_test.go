//go:build !quick

package sweep

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
)

const denied = "light.denied"

func servicesOfCore(t *testing.T) (services map[string]*policy.Service) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	m := mirror.New(mirror.Options{URL: core.URL, Token: core.Token, Logger: slog.New(slog.DiscardHandler)})
	go m.Run(ctx)
	if err := errors.Join(m.WaitConnected(ctx), m.Read(func(h *mirror.House) error { services = h.Services; return nil })); err != nil {
		t.Fatal(err)
	}
	return services
}

// probe tries one service in a house that has an entity for it, and one that is denied.
type probe struct {
	name  string
	house *policy.House
	// target and required are the least that a call needs.
	target, required map[string]any
}

func newProbe(services map[string]*policy.Service, name string) probe {
	p := probe{name: name, house: &policy.House{Services: services, Entities: map[string]*policy.Entity{}}}
	own := policy.Domain(name) + ".probe"
	speaks := strings.HasSuffix(name, "_say")
	if own == "homeassistant.probe" || speaks {
		own = "media_player.probe"
	}
	for _, id := range []string{own, denied, "script." + strings.TrimPrefix(name, policy.Domain(name)+".")} {
		p.house.Entities[id] = &policy.Entity{ID: id, Live: true}
	}
	if services[name].HasTarget || name == "homeassistant.update_entity" || speaks {
		p.target = map[string]any{"entity_id": own}
	}
	if name == "scene.apply" || name == "scene.create" {
		p.required = map[string]any{"entities": map[string]any{own: "on"}}
	}
	return p
}

func (p probe) try(access *policy.Access, data map[string]any) (code string) {
	domain, service, _ := strings.Cut(p.name, ".")
	call := policy.Call{Domain: domain, Service: service, Target: p.target, Data: map[string]any{}}
	maps.Copy(call.Data, p.required)
	maps.Copy(call.Data, data)
	_, err := access.Plan(p.house, call)
	if refusal, ok := errors.AsType[*policy.Refusal](err); ok {
		return refusal.Code
	}
	return ""
}

// describe gives the least grant with which the service can be called, and what becomes of each field under it.
func (p probe) describe() string {
	all, name := []string{"*", policy.Domain(p.name) + ".*"}, []string{p.name}
	for _, step := range []struct {
		class string
		grant policy.Grant
	}{
		{"read", policy.Grant{Read: all, Deny: []string{denied}}},
		{"control", policy.Grant{Control: all, Deny: []string{denied}}},
		{"named", policy.Grant{Control: all, Deny: []string{denied}, Services: name}},
		{"whole-home", policy.Grant{Control: []string{policy.WholeHome}, Services: name}},
	} {
		access := policy.Compile(step.grant)
		if p.try(access, nil) == "" {
			return p.name + " " + step.class + p.describeFields(access)
		}
	}
	return p.name + " refused"
}

func (p probe) describeFields(access *policy.Access) (text string) {
	if access.ControlsAll() {
		return ""
	}
	for _, field := range slices.Sorted(maps.Keys(p.house.Services[p.name].Fields)) {
		codes := []string{p.try(access, map[string]any{field: denied}), p.try(access, map[string]any{field: map[string]any{denied: "on"}})}
		switch {
		case field == "entity_id" && p.target != nil, slices.Contains(codes, policy.CodeDenied):
			text += " +" + field
		case slices.Contains(codes, policy.CodeUnsupported), slices.Contains(codes, policy.CodeNeedsWholeHome):
			text += " -" + field
		case p.try(access, map[string]any{field: "{{ 1 }}"}) == "":
			text += " ~" + field
		default:
			text += " " + field
		}
	}
	return text
}

func TestEveryServiceAndFieldOfCoreHasBeenReviewed(t *testing.T) {
	services := servicesOfCore(t)
	var got []string
	for _, name := range slices.Sorted(maps.Keys(services)) {
		got = append(got, newProbe(services, name).describe())
	}
	if diff := cmp.Diff(linesOf(t, "services.txt"), got); diff != "" {
		t.Errorf("read Core's source for each new service or field, mend the rules, and then the list (-reviewed +got):\n%s", diff)
	}

	t.Run("what is not listed is refused", func(t *testing.T) {
		whole := policy.Compile(policy.Grant{Control: []string{policy.WholeHome}})
		for name, service := range services {
			narrow := policy.Compile(policy.Grant{Control: []string{"*", policy.Domain(name) + ".*"}, Services: []string{name}})
			p := newProbe(services, name)
			if p.try(narrow, map[string]any{"field_of_the_future": "x"}) == "" {
				t.Errorf("%s takes an unknown field", name)
			}
			future := fmt.Sprint(policy.Domain(name), ".service_of_the_future")
			if p = newProbe(map[string]*policy.Service{future: service}, future); p.try(whole, nil) == "" && policy.Domain(name) != "script" {
				t.Errorf("%s can be called", future)
			}
		}
	})
}

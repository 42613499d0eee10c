// Package wanted turns the values that someone wants a device to have, such as
// {"state": "on", "brightness": 200}, into the service calls that bring them
// about. It is pure.
//
// It checks all that the device's attributes allow it to, so that a request is
// refused whole and not after its first call. Whether the caller may make the
// calls is for the planner in policy to say.
package wanted

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const stateKey = "state"

// Device is what the calls depend on.
type Device struct {
	ID         string
	Attributes wire.Raw
	Features   uint64
	// Services are all that Core has, by name.
	Services map[string]*policy.Service
}

// Step is one call, and the wanted values that it carries.
type Step struct {
	policy.Call
	Values []string
}

// Faults are what is wrong with a request.
type Faults struct {
	// Unknown are the values that the device's domain does not have.
	Unknown, Invalid []policy.Fault
}

// request holds one set of values while its steps are gathered.
type request struct {
	device Device
	domain domain
	values map[string]any
	steps  []Step
	faults Faults
}

// Steps returns the calls to make, in order, or else every fault. Values are
// decoded JSON with numbers as json.Number. A domain that cannot be set at all
// gives [problem.Invalid].
func Steps(device Device, values map[string]any) ([]Step, Faults, error) {
	d, ok := domains[policy.Domain(device.ID)]
	if !ok {
		return nil, Faults{}, policy.Invalidf("A device in the domain %s has no values that can be set.", policy.Domain(device.ID))
	}
	if len(values) == 0 {
		return nil, Faults{}, policy.Invalidf("Name at least one value. This device has %s.", strings.Join(d.names(), ", "))
	}
	if d.stateOf != nil {
		d.stateIs = d.stateOf(device)
	}
	r := &request{device: device, domain: d, values: map[string]any{}}
	r.accept(values)
	r.addState()
	for _, v := range d.values {
		if given, ok := r.values[v.name]; ok {
			r.addValue(v.name, v, given)
		}
	}
	if d.check != nil {
		d.check(r)
	}
	if len(r.faults.Unknown)+len(r.faults.Invalid) > 0 {
		return nil, r.faults, nil
	}
	if len(r.steps) > 1 && r.stateEnds() {
		r.steps = append(r.steps[1:], r.steps[0])
	}
	return r.steps, Faults{}, nil
}

// accept keeps the values that the domain has, under their main names.
func (r *request) accept(values map[string]any) {
	names := r.domain.names()
	for _, name := range slices.Sorted(maps.Keys(values)) {
		main, value := name, values[name]
		if other, ok := r.domain.aliases[name]; ok {
			main = other
		}
		if _, taken := r.values[main]; taken {
			r.refuse(name, "this says the same as another value, so send only one of them")
		} else if slices.Contains(names, main) {
			r.values[main] = value
		} else {
			reason := fmt.Sprintf("the domain %s has no such value; it has %s", policy.Domain(r.device.ID), strings.Join(names, ", "))
			r.faults.Unknown = append(r.faults.Unknown, policy.Fault{Field: name, Reason: reason})
		}
	}
}

// addState adds the first step, if a state is wanted.
func (r *request) addState() {
	given, ok := r.values[stateKey]
	if !ok {
		return
	}
	word, _ := given.(string)
	if on, isBool := given.(bool); isBool {
		word = map[bool]string{true: "on", false: "off"}[on]
	}
	word = strings.ToLower(strings.TrimSpace(word))
	service, known := r.domain.states[word]
	if known && (r.domain.stateIs == "" || r.supports(service)) {
		r.values[stateKey] = word
		r.step(service, stateKey)
		return
	}
	if r.domain.stateIs == "" {
		r.refuse(stateKey, "must be one of "+strings.Join(slices.Sorted(maps.Keys(r.domain.states)), ", "))
		return
	}
	if _, both := r.values[r.domain.stateIs]; both {
		r.refuse(stateKey, "this says the same as "+r.domain.stateIs+", so send only one of them")
		return
	}
	r.addValue(stateKey, r.domain.value(r.domain.stateIs), given)
}

// addValue adds v, which the request gave under that name.
func (r *request) addValue(name string, v value, given any) {
	checked, reason := v.check(given, r.device)
	if reason != "" {
		r.refuse(name, reason)
		return
	}
	service := v.service
	if state, stated := r.values[stateKey]; stated && len(v.with) > 0 {
		if len(r.steps) == 0 || !slices.Contains(r.steps[0].Values, stateKey) {
			return // The state has been refused.
		}
		if service = r.steps[0].Service; !slices.Contains(v.with, service) {
			r.refuse(name, fmt.Sprintf("this cannot go with the state %v", state))
			return
		}
	}
	if service == "" {
		r.refuse(name, "this needs a state to go with it")
	} else if step := r.step(service, name); step != nil {
		step.Data[v.name] = checked
	}
}

// step returns the one step for a service, or nil if the device lacks that service.
func (r *request) step(service, value string) *Step {
	if !r.supports(service) {
		r.refuse(value, "this device does not support that")
		return nil
	}
	i := slices.IndexFunc(r.steps, func(s Step) bool { return s.Service == service })
	if i < 0 {
		i = len(r.steps)
		r.steps = append(r.steps, Step{Call: policy.Call{
			Domain: r.serviceDomain(), Service: service, Target: map[string]any{"entity_id": r.device.ID}, Data: map[string]any{},
		}})
	}
	r.steps[i].Values = append(r.steps[i].Values, value)
	return &r.steps[i]
}

func (r *request) serviceDomain() string {
	if domain := policy.Domain(r.device.ID); domain != "group" {
		return domain
	}
	return "homeassistant"
}

func (r *request) supports(name string) bool {
	service := r.device.Services[r.serviceDomain()+"."+name]
	return service != nil && policy.HasFeatures(r.device.Features, service.Features)
}

// stateEnds reports whether the first step switches the device off, after which it might ignore the rest or wake again.
func (r *request) stateEnds() bool {
	first := r.steps[0]
	return first.Service == "turn_off" || first.Data["hvac_mode"] == "off" || first.Data["operation_mode"] == "off"
}

func (r *request) refuse(name, reason string) {
	r.faults.Invalid = append(r.faults.Invalid, policy.Fault{Field: name, Reason: reason})
}

// given returns those of the names that the request has.
func (r *request) given(names ...string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { _, ok := r.values[name]; return !ok })
}

func (r *request) atMostOne(names ...string) {
	if given := r.given(names...); len(given) > 1 {
		r.refuse(given[1], "this cannot go with "+given[0])
	}
}

func (r *request) refuseAll(reason string, names ...string) {
	for _, name := range r.given(names...) {
		r.refuse(name, reason)
	}
}

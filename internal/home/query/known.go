package query

import (
	"strings"

	"latchkey/internal/home/feed"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
)

// Known is the things of one kind that a caller may know of, for a need or a filter to pick by.
type Known struct {
	test func(*asking) func(id string) bool
}

var (
	// Entities are those that the caller reads.
	Entities = &Known{func(a *asking) func(string) bool { return a.guard.ReaderFor(a.caller) }}
	// Devices are those that they belong to.
	Devices = unlessReadsAll(func(house *mirror.House, access *policy.Access) map[string]bool {
		return redact.VisibleRows(house, access, mirror.Devices)
	})
	// Integrations are those in the caller's config, under components.
	Integrations = unlessReadsAll(redact.VisibleComponents)
	// TranslationKeys are their texts' keys, of the form component.<integration>.<name>.
	TranslationKeys = &Known{func(a *asking) func(string) bool {
		known := a.knows(Integrations)
		return func(key string) bool {
			integration, _, _ := strings.Cut(strings.TrimPrefix(key, "component."), ".")
			return known(integration)
		}
	}}
	// Services are those that the caller could call.
	Services = &Known{func(a *asking) func(string) bool { return a.among(redact.OfferedServices) }}
	// EventTypes are those that it may hear or fire.
	EventTypes = &Known{func(a *asking) func(string) bool {
		access := a.caller.Access
		return func(eventType string) bool {
			return access.ReadsAll() || feed.IsNotice(eventType) || access.Holds(policy.Events, eventType) || access.Holds(policy.Fire, eventType)
		}
	}}
	// mentions are the dotted names that may stay in a text.
	mentions = &Known{func(a *asking) func(string) bool { return a.guard.MentionsFor(a.caller) }}
)

// unlessReadsAll makes a kind of which one who reads everything knows all, even what the mirror lacks.
func unlessReadsAll(list func(*mirror.House, *policy.Access) map[string]bool) *Known {
	return &Known{func(a *asking) func(string) bool {
		test := func(string) bool { return false }
		a.look(func(house *mirror.House) {
			if a.readsAll() {
				test = func(string) bool { return true }
			} else {
				test = redact.In(list(house, a.caller.Access))
			}
		})
		return test
	}}
}

func (a *asking) among(list func(*mirror.House, *policy.Access) map[string]bool) func(string) bool {
	var set map[string]bool
	a.look(func(house *mirror.House) { set = list(house, a.caller.Access) })
	return redact.In(set)
}

// knows returns the test of a kind, which is worked out once for a reply.
func (a *asking) knows(known *Known) func(id string) bool {
	if a.tests == nil {
		a.tests = map[*Known]func(string) bool{}
	}
	if a.tests[known] == nil {
		a.tests[known] = known.test(a)
	}
	return a.tests[known]
}

//go:build !quick

package parity

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"latchkey/internal/policy"
)

var linkToken = regexp.MustCompile(`([?&]token=)\w+`)

// redacted makes of Core's reply what Latchkey's should be. It is never applied to Latchkey's.
func redacted(reply any) any {
	return rewrite("", reply, func(key string, value any) any {
		switch key {
		case "user_id", "context_user_id", "external_url", "internal_url":
			return nil
		case "access_token", "config_dir":
			return ""
		case "allowlist_external_dirs", "whitelist_external_dirs", "allowlist_external_urls":
			return []any{}
		case "entity_picture", "entity_picture_local":
			if link, ok := value.(string); ok {
				return linkToken.ReplaceAllString(link, "$1")
			}
		case "+":
			dropUserFromContext(value.(object), true)
		default:
			if state, ok := value.(object); ok && policy.IsEntityID(key) {
				dropUserFromContext(state, false)
			}
		}
		return value
	})
}

// dropUserFromContext shortens the context of subscribe_entities, which is a bare id when it has nothing else to say.
func dropUserFromContext(state object, isDiff bool) {
	context, ok := state["c"].(object)
	if !ok {
		return
	}
	parent, parentGiven := context["parent_id"]
	if !parentGiven || !isDiff && parent == nil {
		state["c"] = context["id"]
	} else if isDiff {
		delete(context, "user_id")
	}
}

// callableOnly drops the services that need an entry in the grant's services, and have none.
func callableOnly(byDomain any) any {
	domains := byDomain.(object)
	for domain, services := range domains {
		maps.DeleteFunc(services.(object), func(name string, _ any) bool {
			namedByTheHome := domain == "script" && name != "reload" || domain == "tts" && strings.HasSuffix(name, "_say")
			name = domain + "." + name
			return !policy.IsStandardService(name) && !namedByTheHome && !slices.Contains(everything.Services, name)
		})
		if len(services.(object)) == 0 {
			delete(domains, domain)
		}
	}
	return domains
}

// withoutSentences keeps of an error's text only that there is one.
func withoutSentences(reply any) any {
	return rewrite("", reply, func(key string, value any) any {
		if text, _ := value.(string); key == "message" && text != "" {
			return "a sentence"
		}
		return value
	})
}

// inOrder sorts each list of strings.
func inOrder(reply any) any {
	return rewrite("", reply, func(_ string, value any) any {
		items, _ := value.([]any)
		slices.SortStableFunc(items, func(a, b any) int {
			x, _ := a.(string)
			y, _ := b.(string)
			return strings.Compare(x, y)
		})
		return value
	})
}

// withoutStamps masks what is new each time that something is done.
func withoutStamps(reply any) any {
	return rewrite("", reply, func(key string, value any) any {
		switch key {
		case "last_changed", "last_reported", "last_updated", "time_fired":
			return fmt.Sprintf("a time: %T", value)
		case "context":
			context := value.(object)
			context["id"] = fmt.Sprintf("an id of %d characters", len(context["id"].(string)))
		}
		return value
	})
}

func rewrite(key string, value any, replace func(key string, value any) any) any {
	switch value := value.(type) {
	case object:
		for name, member := range value {
			value[name] = rewrite(name, member, replace)
		}
	case []any:
		for i, item := range value {
			value[i] = rewrite("", item, replace)
		}
	}
	return replace(key, value)
}

// difference compares exactly, to the text of each number, but for two things.
// Core's sets have no order, and its epoch times are finer than its ISO times.
func difference(want, got any) string {
	under := func(endings ...string) func(cmp.Path) bool {
		return func(path cmp.Path) bool {
			keys := ""
			for _, step := range path {
				if index, ok := step.(cmp.MapIndex); ok {
					keys += "/" + index.Key().String()
				}
			}
			return slices.ContainsFunc(endings, func(ending string) bool { return strings.HasSuffix(keys, ending) })
		}
	}
	return cmp.Diff(want, got,
		cmp.FilterPath(under("/components", "/-/a", "/listeners/entities"),
			cmpopts.SortSlices(func(a, b any) bool { return fmt.Sprint(a) < fmt.Sprint(b) })),
		cmp.FilterPath(under("/lc", "/lu"), cmp.Comparer(func(a, b json.Number) bool {
			x, _ := a.Float64()
			y, _ := b.Float64()
			return max(x-y, y-x) < 1.5e-6
		})),
	)
}

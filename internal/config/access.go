package config

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"latchkey/internal/policy"
)

// addSelector adds to what g reads, or after a "!" to what it denies. It checks
// only the form, and keeps the text: places are resolved against the live home.
func addSelector(g *policy.Grant, text string) error {
	text, denied := strings.CutPrefix(text, "!")
	text = trim(text)
	anyPlace := func(policy.PlaceKind, string) (string, error) { return "place", nil }
	if _, faults := (policy.Grant{Read: []string{text}}).Normalize(anyPlace); len(faults) > 0 {
		return errors.New(faults[0].Reason)
	}
	if denied {
		g.Deny = append(g.Deny, text)
	} else {
		g.Read = append(g.Read, text)
	}
	return nil
}

// Endpoint is a further route of Core that the owner lets through.
type Endpoint struct {
	// Prefix is a clean path of one segment or more, with no final slash.
	Prefix string
	// Methods are in upper case, with no repeats.
	Methods []string
	// Role is empty when Open is true, which means that no credential is needed.
	Role policy.Role
	Open bool
}

var (
	endpointEntry = regexp.MustCompile(`^([^/]+?)\s+(/[^=]*?)\s*=\s*(\w+)$`)
	endpointPath  = regexp.MustCompile(`^(/[\w~-][\w.~-]*)+$`)
)

// UnmarshalText reads "GET|POST /api/name=ROLE" or "GET /api/name=open".
func (e *Endpoint) UnmarshalText(text []byte) (err error) {
	part := endpointEntry.FindStringSubmatch(string(text))
	if part == nil {
		return errors.New("use methods, a path and who may call it, such as GET|POST /api/my_integration=user or GET /api/weather=open")
	}
	for method := range strings.SplitSeq(strings.ToUpper(part[1]), "|") {
		if method = trim(method); !slices.Contains([]string{"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"}, method) {
			return errors.New("use the methods GET, HEAD, POST, PUT, PATCH and DELETE, with \"|\" between them")
		}
		if !slices.Contains(e.Methods, method) {
			e.Methods = append(e.Methods, method)
		}
	}
	if e.Prefix = strings.TrimSuffix(part[2], "/"); !endpointPath.MatchString(e.Prefix) {
		return errors.New("use a plain path such as /api/my_integration, with no wildcard, escape or query; it covers all that lies below it")
	}
	if e.Open = strings.EqualFold(part[3], "open"); e.Open {
		return nil
	}
	if e.Role, err = policy.ParseRole(part[3]); err != nil {
		return errors.New("after the \"=\", use open, admin, user, readonly or guest")
	}
	return nil
}

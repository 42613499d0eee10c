package supervisor

import (
	"net/http"
	"net/url"
	"regexp"
	"slices"
)

// suspect is what the Supervisor takes for traversal, script or SQL.
var suspect = []*regexp.Regexp{
	regexp.MustCompile(`\.\./`),
	regexp.MustCompile(`(?i)proc/self/environ`),
	regexp.MustCompile(`(?i)\w=/[\w.]/`),
	regexp.MustCompile(`(?i)<.*script.*>`),
	regexp.MustCompile(`(?i)union.*(all.*select|select.*\()`),
	regexp.MustCompile(`(?i)concat.*\(`),
}

// screen answers 400 to a suspect path or query, however often it was escaped.
func screen(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if isSuspect(r.URL.Path) || isSuspect(r.URL.RawQuery) {
			refuse(w, http.StatusBadRequest)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func isSuspect(text string) bool {
	if plain, err := url.PathUnescape(text); err == nil && plain != text {
		return isSuspect(plain)
	}
	return slices.ContainsFunc(suspect, func(pattern *regexp.Regexp) bool { return pattern.MatchString(text) })
}

// Package answer checks replies over HTTP, in chains such as Want(200, "kitchen").Without("bedroom").
package answer

import (
	"net/http"
	"strings"
	"sync"
	"testing"

	"latchkey/test/harness/haclient"
)

// Answer is a reply whose checks fail a test.
type Answer struct {
	*haclient.Response
	// Route names the request in a failure's message.
	Route string

	t testing.TB
}

// To returns a reply as the answer to a route such as "GET /tenants".
func To(t testing.TB, route string, response *haclient.Response) Answer {
	return Answer{response, route, t}
}

// Want insists on the status, and on each of the texts in the body.
func (a Answer) Want(status int, texts ...string) Answer {
	a.t.Helper()
	if a.Status != status {
		a.t.Fatalf("%s: %.2000s, want %d", a.Route, a.Response, status)
	}
	for _, text := range texts {
		if !strings.Contains(string(a.Body), text) {
			a.t.Fatalf("%s: %.2000s, want %q in it", a.Route, a.Response, text)
		}
	}
	return a
}

// WantHeader insists on a header's value, or with "" on its absence.
func (a Answer) WantHeader(name, value string) Answer {
	a.t.Helper()
	if got := a.Header.Get(name); got != value {
		a.t.Fatalf("%s: %s is %q, want %q", a.Route, name, got, value)
	}
	return a
}

// Without checks that none of the texts is in the body.
func (a Answer) Without(texts ...string) Answer {
	a.t.Helper()
	for _, text := range texts {
		if strings.Contains(string(a.Body), text) {
			a.t.Errorf("%s: %.2000s, want no %q in it", a.Route, a.Response, text)
		}
	}
	return a
}

// Like checks that two answers cannot be told apart by their status and body.
func (a Answer) Like(other Answer) Answer {
	a.t.Helper()
	if a.String() != other.String() {
		a.t.Errorf("%s: %s, but %s: %s", a.Route, a.Response, other.Route, other.Response)
	}
	return a
}

// Cookies returns the cookies that it sets, by name.
func (a Answer) Cookies() map[string]*http.Cookie {
	byName := map[string]*http.Cookie{}
	for _, cookie := range (&http.Response{Header: a.Header}).Cookies() {
		byName[cookie.Name] = cookie
	}
	return byName
}

// As decodes the body.
func As[T any](a Answer) (body T) {
	a.t.Helper()
	if err := a.Decode(&body); err != nil {
		a.t.Fatalf("%s: %v", a.Route, err)
	}
	return body
}

// Race sends n requests at once, and counts the statuses.
func Race(n int, send func(i int) Answer) map[int]int {
	var mu sync.Mutex
	var running sync.WaitGroup
	statuses, start := map[int]int{}, make(chan struct{})
	for i := range n {
		running.Go(func() {
			<-start
			status := send(i).Status
			mu.Lock()
			defer mu.Unlock()
			statuses[status]++
		})
	}
	close(start)
	running.Wait()
	return statuses
}

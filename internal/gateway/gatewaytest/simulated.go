package gatewaytest

import (
	"net/http/httptest"
	"testing"

	"latchkey/internal/demo"
)

// Simulate serves a simulated home on loopback until the test ends. Nothing in
// it changes by itself.
func Simulate(t testing.TB, options demo.Options) (house *demo.Home, url string) {
	t.Helper()
	house = demo.New(options)
	server := httptest.NewServer(house)
	t.Cleanup(server.Close)
	return house, server.URL
}

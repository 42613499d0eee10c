//go:build !quick

package gate

var panelRoutes = map[string][]string{
	nothing: {"GET /", "HEAD /", "GET /assets/:name", "HEAD /assets/:name"},
}

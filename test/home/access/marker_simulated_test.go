package access

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"latchkey/internal/demo"
)

// A door lists every way to use one protocol, as lines of text in a notation of
// its own. A line may hold the names in [hiddenAndMissing], such as $light.
type door struct {
	// name is the door's name in the gateway's list of routes.
	name string
	// ask sends one line, and returns all of the reply and whether it is a success.
	ask func(t *testing.T, c *client, line string) (reply string, ok bool)
	// routeOf returns the request that a line makes, as "GET /api/states/x".
	routeOf func(line string) string

	// open lines must succeed.
	open string
	// naming lines name something hidden. To prove that they are well formed,
	// their answer must show a key that reads everything whether it exists.
	naming string
	// other lines may have any answer.
	other string
}

var doors []door

func addDoor(d door) { doors = append(doors, d) }

func linesOf(texts ...string) (lines []string) {
	for line := range strings.Lines(strings.Join(texts, "\n")) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

func TestMarkerLinesUseEveryRoute(t *testing.T) {
	routes := onSimulated(t, demo.New(demo.Options{Empty: true})).Routes()
	for _, d := range doors {
		for _, route := range routes {
			pattern := regexp.MustCompile("^" + route.Method + " " + regexp.MustCompile(`:\w+|\{\w+\}`).ReplaceAllString(route.Path, "[^/]+") + "$")
			uses := func(line string) bool { return pattern.MatchString(d.routeOf(line)) }
			if route.Door == d.name && !slices.ContainsFunc(linesOf(d.open, d.naming, d.other), uses) {
				t.Errorf("no line of the door %s uses %s %s", d.name, route.Method, route.Path)
			}
		}
	}
}

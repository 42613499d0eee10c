package access

import (
	"strings"
	"testing"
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

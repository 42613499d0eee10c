package access

import (
	"slices"
	"strings"
	"testing"

	"latchkey/internal/server/haapi"
)

func TestMarkerLinesUseEveryCommand(t *testing.T) {
	lines := linesOf(socketDoor.open, socketDoor.naming, socketDoor.other)
	for _, name := range haapi.Commands() {
		if !slices.ContainsFunc(lines, func(line string) bool { return strings.Fields(line)[0] == name }) {
			t.Errorf("no line uses %s", name)
		}
	}
}

package haapi

import (
	"testing"

	"latchkey/internal/home/query"
)

func TestAFaultyDeclarationFailsAtStart(t *testing.T) {
	for want, declare := range map[string]func(){
		"a/get does not say what it needs in the grant":   func() { ask("a/get", read, nil, query.Need{}, query.AsItIs) },
		"a/subscribe has no filter for its reply":         func() { subscribe("a/subscribe", read, nil, query.NeedNothing, nil) },
		"b has no filter for its reply":                   func() { get("/api/b", reading, query.NeedNothing, nil) },
		"a/delete changes the home, so it is no question": func() { ask("a/delete", read, nil, query.NeedNothing, query.AsItIs) },
		"ping is declared twice":                          func() { byName(connectionCommands, connectionCommands) },
	} {
		t.Run(want, func(t *testing.T) {
			defer func() {
				if got := recover(); got != want {
					t.Errorf("got %v", got)
				}
			}()
			declare()
		})
	}
}

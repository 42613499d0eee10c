package query

import (
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/wire"
)

// History is for past states as the WebSocket gives them: lists of short states, by entity id.
var History = Members(Entities, Each(Keep("lu lc").And("s a", Concealed)))

// HistoryLists is for past states as REST gives them: one list for each entity.
var HistoryLists = Each(filterFunc(func(a *asking) rewrite {
	readable, filter := a.knows(Entities), Each(pastState).bind(a)
	return func(rows wire.Raw) wire.Raw {
		for first := range wire.Items(rows) {
			// Only the first row of a list is sure to name its entity.
			if !readable(wire.Text(wire.Member(first, "entity_id"))) {
				return nil
			}
			break
		}
		return filter(rows)
	}
}))

var pastState = Keep("entity_id last_changed last_reported last_updated").
	And("state attributes", Concealed).And("context", Keep("id parent_id").And("user_id", null))

// HistoryEvents is History for a subscription, which goes on after an outage from the last state that it passed.
var HistoryEvents Filter = filterFunc(func(a *asking) rewrite {
	at, filter := &a.stream.at, History.bind(a)
	a.stream.resumed = Params{"include_start_time_state": false}
	noting := func(states wire.Raw) wire.Raw {
		states = filter(states)
		for _, rows := range wire.Members(states) {
			for row := range wire.Items(rows) {
				at.pass(wire.Member(row, "lu"))
			}
		}
		return states
	}
	return streamEvent("states", noting, redact.Keeping("start_time").With("end_time", at.pass))
})

package haapi

import (
	"maps"
	"slices"

	"latchkey/internal/home/feed"
	"latchkey/internal/home/query"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// commands lists every WebSocket command that is offered. Any other is unknown. Each group is in the file of its name.
var commands = byName(
	connectionCommands,
	stateCommands,
	actionCommands,
	subscribeCommands,
	registryCommands,
	targetCommands,
	entityCommands,
	pastCommands,
	helperCommands(),
	frontendCommands,
)

// Commands lists the WebSocket commands that are offered.
func Commands() []string { return slices.Sorted(maps.Keys(commands)) }

// The scopes that a command can need.
const (
	anyScope policy.Scopes = 0
	read                   = policy.DevicesRead
	write                  = policy.DevicesWrite
)

// command is one declaration, made by ask, subscribe or handle.
type command struct {
	name   string
	scope  policy.Scopes
	params params
	// run sends the result, or returns the error to send.
	run func(*request) error
	// isFree commands only keep a connection in order, so they cost nothing of a rate limit.
	isFree bool
	// isRecent commands are unknown to the oldest supported Core, and so to a Latchkey in front of it.
	isRecent bool
	// isLarge commands build a reply that grows with the home, so they take turns. They must not wait for Core.
	isLarge bool
}

// ask declares a command that only reads, and that Core answers. It does not hold up those that follow.
//
//nolint:unparam // Each declaration states its scope, also while all state the same.
func ask(name string, scope policy.Scopes, p params, need query.Need, filter query.Filter) command {
	question := query.NewQuestion(name, need, filter)
	return handle(name, scope, p, fromCore(func(r *request) (wire.Raw, error) {
		if err := p.parse(r.params); err != nil {
			return nil, err
		}
		return r.reader.Ask(r.ctx, r.caller, question, r.params)
	}))
}

// subscribe declares a subscription that Core serves. The filter is that of each event.
//
//nolint:unparam // As for ask.
func subscribe(name string, scope policy.Scopes, p params, need query.Need, filter query.Filter) command {
	question := query.NewQuestion(name, need, filter)
	return handle(name, scope, p, func(r *request) error {
		if err := p.parse(r.params); err != nil {
			return err
		}
		source := r.reader.Source(question, r.params)
		return r.keep(feed.Watch{OnEvent: r.sendEvent, OnEnd: func(err error) { r.fail(r.id, err) }}, func(watch feed.Watch) (subscription, error) {
			stop, err := r.followers.Follow(r.ctx, r.caller, source, watch)
			return subscription{func() {}, stop}, err
		})
	})
}

// handle declares a command that is not passed on as it is. run can reach the house only by
// the methods of home's parts, each of which has its own need and filter.
func handle(name string, scope policy.Scopes, p params, run func(*request) error) command {
	return command{name: name, scope: scope, params: p, run: run}
}

// fromCore runs what waits for Core beside the commands that follow.
func fromCore(get func(*request) (wire.Raw, error)) func(*request) error {
	return func(r *request) error { return r.later(func() error { return r.answer(get(r)) }) }
}

func (c command) free() command {
	c.isFree = true
	return c
}

func (c command) recent() command {
	c.isRecent = true
	return c
}

func (c command) large() command {
	c.isLarge = true
	return c
}

func byName(groups ...[]command) map[string]command {
	all := map[string]command{}
	for _, c := range slices.Concat(groups...) {
		if _, twice := all[c.name]; twice {
			panic(c.name + " is declared twice")
		}
		all[c.name] = c
	}
	return all
}

package query

import (
	"cmp"
	"context"
	"maps"
	"net/url"
	"strings"

	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Params are those of one request, as decoded JSON. The door has checked that the question takes each.
type Params map[string]any

// Texts returns a parameter that is a string or a list of strings.
func (p Params) Texts(key string) (texts []string) {
	switch value := p[key].(type) {
	case string:
		return []string{value}
	case []string:
		return value
	case []any:
		for _, item := range value {
			text, _ := item.(string)
			texts = append(texts, text)
		}
	}
	return texts
}

func (p Params) text(key string) string {
	text, _ := p[key].(string)
	return text
}

// A Question is a read that only Core can answer. Its [Need] decides what Core is
// asked, and its [Filter] what the caller gets of the reply.
type Question struct {
	name   string
	need   Need
	filter Filter
}

// NewQuestion takes the type of a command, or a path after /api/ whose last segment may
// be a :parameter. It panics without a need or a filter, and on a command that changes something.
func NewQuestion(name string, need Need, filter Filter) Question {
	switch {
	case need.check == nil:
		panic(name + " does not say what it needs in the grant")
	case filter == nil:
		panic(name + " has no filter for its reply")
	case guard.Changes(name):
		panic(name + " changes the home, so it is no question")
	}
	return Question{name, need, filter}
}

// asking is one caller's use of a question, for one reply or event.
type asking struct {
	guard  *guard.Guard
	caller policy.Caller
	name   string
	// given is what the client asked, and sent what the need leaves of it for Core.
	given, sent Params
	// answer is set by a need that leaves nothing to ask Core.
	answer wire.Raw
	// stream is nil outside a subscription.
	stream *stream
	tests  map[*Known]func(string) bool
	// err is why the house could not be read, and voids the reply.
	err error
}

func (r *Reader) asking(c policy.Caller, q Question, given Params) *asking {
	return &asking{guard: r.guard, caller: c, name: q.name, given: given}
}

// prepare applies a need.
func (a *asking) prepare(need Need) error {
	a.sent = Params{}
	maps.Copy(a.sent, a.given)
	err := need.check(a)
	return cmp.Or(a.err, err)
}

// look reads the house with the caller's access of that moment.
func (a *asking) look(see func(*mirror.House)) {
	_, err := guard.Read(a.guard, &a.caller, func(house *mirror.House) (none struct{}, _ error) {
		see(house)
		return none, nil
	})
	a.err = cmp.Or(a.err, err)
}

func (a *asking) readsAll() bool { return a.caller.Access.ReadsAll() }

func (a *asking) command() hass.Command {
	a.sent["type"] = a.name
	return hass.Command(a.sent)
}

// request returns the path and the query that ask by REST.
func (a *asking) request() (string, url.Values, error) {
	path, key, _ := strings.Cut(a.name, "/:")
	if segment := a.sent.text(key); strings.Contains(segment, "/") || strings.HasPrefix(segment, ".") {
		return "", nil, policy.Invalidf("%s cannot be part of a path.", key)
	} else if segment != "" {
		path += "/" + segment
	}
	query := url.Values{}
	for name := range a.sent {
		if name != key {
			query.Set(name, strings.Join(a.sent.Texts(name), ","))
		}
	}
	return path, query, nil
}

// answer is the one way from a question to its reply.
func (r *Reader) answer(c policy.Caller, q Question, given Params, send func(*asking) (wire.Raw, error)) (wire.Raw, error) {
	a := r.asking(c, q, given)
	if err := a.prepare(q.need); err != nil {
		return nil, err
	}
	if a.answer != nil {
		return a.answer, nil
	}
	reply, err := send(a)
	if err != nil {
		return nil, err
	}
	if reply = q.filter.bind(a)(reply); a.err != nil {
		return nil, a.err
	}
	return reply, nil
}

// Ask answers a question that is a command.
func (r *Reader) Ask(ctx context.Context, c policy.Caller, q Question, given Params) (wire.Raw, error) {
	return r.answer(c, q, given, func(a *asking) (wire.Raw, error) { return r.guard.Ask(ctx, a.caller, a.command()) })
}

// Get answers a question that is a path with no parameters, and whose reply is small.
func (r *Reader) Get(ctx context.Context, c policy.Caller, q Question) (wire.Raw, error) {
	return r.answer(c, q, nil, func(a *asking) (wire.Raw, error) { return r.guard.Get(ctx, a.caller, a.name) })
}

// GetLarge answers any other question that is a path.
func (r *Reader) GetLarge(ctx context.Context, c policy.Caller, q Question, given Params) (wire.Raw, error) {
	return r.answer(c, q, given, func(a *asking) (wire.Raw, error) {
		path, query, err := a.request()
		if err != nil {
			return nil, err
		}
		return r.guard.GetLarge(ctx, a.caller, path, query)
	})
}

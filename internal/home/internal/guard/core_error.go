package guard

import (
	"errors"
	"net/http"
	"slices"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const withheld = "Home Assistant could not do that. The audit log has its reason."

// accepted returns a filter that turns Core's REST refusals into a *CoreStatus.
func (g *Guard) accepted(c policy.Caller) func(hass.Response, error) (hass.Response, error) {
	return func(reply hass.Response, err error) (hass.Response, error) {
		if err != nil || reply.Status < http.StatusMultipleChoices {
			return reply, err
		}
		message := wire.Member(reply.Body, "message")
		if g.mentionsHidden(c, message) {
			return hass.Response{}, homeerr.NewCoreStatus(reply.Status, "Home Assistant could not do that.")
		}
		return hass.Response{}, homeerr.NewCoreStatus(reply.Status, wire.Text(wire.WithoutLinkTokens(message)))
	}
}

// RedactError withholds Core's words from a narrow caller when they name a
// hidden entity, or come from something opaque, such as a script.
func (g *Guard) RedactError(c policy.Caller, err error, opaque bool) error {
	var refused *homeerr.CoreError
	if !errors.As(err, &refused) {
		return err
	}
	if !c.Access.ReadsAll() && (opaque || g.mentionsHidden(c, wire.Marshal(refused))) {
		return &homeerr.CoreError{Code: refused.Code, Message: withheld}
	}
	var clean homeerr.CoreError
	if err := wire.Unmarshal(wire.WithoutLinkTokens(wire.Marshal(refused)), &clean); err != nil {
		return err
	}
	return &clean
}

func (g *Guard) mentionsHidden(c policy.Caller, value wire.Raw) bool {
	shown := g.MentionsFor(c)
	return slices.ContainsFunc(wire.Mentions(nil, value), func(name string) bool { return !shown(name) })
}

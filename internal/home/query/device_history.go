package query

import (
	"context"
	"math"
	"time"

	"latchkey/internal/budget"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const copiesInADoor = 6

// PastState is what a device's state was from one moment on.
type PastState struct {
	State      string
	Attributes wire.Raw
	// Changed is when State took this value, and Updated when the attributes did.
	Changed, Updated time.Time
}

var pastStates = NewQuestion("history/history_during_period", NeedEntities(ReadHistory, "entity_ids"), History)

// DeviceHistory returns a device's states, oldest first, beginning with the
// one that it had at since. A zero until is now, and a zero since is a day before until.
func (r *Reader) DeviceHistory(ctx context.Context, c policy.Caller, text string, since, until time.Time) ([]PastState, error) {
	device, err := r.Device(c, text)
	if err != nil {
		return nil, err
	}
	if until.IsZero() {
		until = time.Now()
	}
	if since.IsZero() {
		since = until.Add(-24 * time.Hour)
	}
	if since.After(until) {
		return nil, policy.Invalidf("The period ends before it begins.")
	}
	reply, err := r.Ask(ctx, c, pastStates, Params{
		"start_time": since.UTC().Format(time.RFC3339Nano), "end_time": until.UTC().Format(time.RFC3339Nano),
		"entity_ids": []string{device.ID}, "significant_changes_only": false,
	})
	if err != nil {
		return nil, err
	}
	// A door builds its own reply from these, and encodes that.
	if err := budget.Of(ctx).Reserve(copiesInADoor * len(reply)); err != nil {
		return nil, err
	}
	var states []PastState
	for raw := range wire.Items(wire.Member(reply, device.ID)) {
		var row struct {
			State      string   `json:"s"`
			Attributes wire.Raw `json:"a"`
			Changed    float64  `json:"lc"`
			Updated    float64  `json:"lu"`
		}
		if err := wire.Unmarshal(raw, &row); err != nil {
			return nil, err
		}
		if row.Changed == 0 {
			row.Changed = row.Updated
		}
		if row.Attributes.Kind() != '{' {
			row.Attributes = wire.Raw("{}")
		}
		states = append(states, PastState{row.State, row.Attributes, fromEpoch(row.Changed), fromEpoch(row.Updated)})
	}
	return states, nil
}

func fromEpoch(seconds float64) time.Time {
	return time.UnixMicro(int64(math.Round(seconds * 1e6))).UTC()
}

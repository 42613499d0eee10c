package mcp

import (
	"math"
	"slices"
	"strconv"
	"time"

	"latchkey/internal/home/query"
	"latchkey/internal/policy"
)

// maxPeriod bounds what Core is asked to load for one page.
const maxPeriod = 31 * 24 * time.Hour

type historyInput struct {
	ID    string `json:"entity_id"`
	Since string `json:"since,omitempty" jsonschema:"Such as 2026-01-31T18:00:00Z. Default: 24 hours before until"`
	Until string `json:"until,omitempty" jsonschema:"Default: now. To get the next page, pass the until of the one before"`
	Paging
}

type pastState struct {
	State string `json:"state"`
	Since string `json:"since"`
}

type historyOutput struct {
	Since  string      `json:"since"`
	Until  string      `json:"until"`
	Min    *float64    `json:"min,omitempty"`
	Max    *float64    `json:"max,omitempty"`
	States []pastState `json:"states"`
	Page
}

func (d *door) history(r request, in historyInput) (out historyOutput, err error) {
	until, err := parseTime("until", in.Until, time.Now().Add(time.Second).Truncate(time.Second))
	if err != nil {
		return out, err
	}
	since, err := parseTime("since", in.Since, until.Add(-24*time.Hour))
	if err != nil {
		return out, err
	}
	if until.Sub(since) > maxPeriod {
		return out, policy.Invalidf("Ask for at most 31 days at a time.")
	}
	past, err := d.reader.DeviceHistory(r.ctx, r.caller, in.ID, since, until)
	// Rows in which only an attribute changed say nothing here.
	past = slices.CompactFunc(past, func(a, b query.PastState) bool { return a.State == b.State })
	slices.Reverse(past)

	out.Since, out.Until = timeText(since), timeText(until)
	for _, p := range past {
		number, err := strconv.ParseFloat(p.State, 64)
		if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			continue
		}
		if out.Min == nil {
			out.Min, out.Max = new(number), new(number)
		}
		*out.Min, *out.Max = min(*out.Min, number), max(*out.Max, number)
	}
	out.States, out.Page = pageOf(past, in.Paging, func(p query.PastState) pastState { return pastState{shorten(p.State), timeText(p.Changed)} })
	return out, err
}

func parseTime(field, text string, byDefault time.Time) (time.Time, error) {
	if text == "" {
		return byDefault, nil
	}
	t, err := time.Parse(time.RFC3339, text)
	if err != nil {
		return t, policy.Invalidf("%s must be a time with a zone, such as 2026-01-31T18:00:00Z. It is now %s.", field, timeText(time.Now()))
	}
	return t, nil
}

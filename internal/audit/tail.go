package audit

import (
	"context"
	"slices"
	"time"
)

const (
	// tailSpan is how long after its last use a row may still get Core's answer and be told of.
	tailSpan = 2 * time.Minute
	// tailRows bounds the work and the memory of one look.
	tailRows = 500
)

// Tail follows the rows that match a filter. It looks at the database, so it also
// sees what other processes write. It is for one goroutine.
type Tail struct {
	log    *Log
	filter Filter
	show   func(Row) Row
	seen   map[int64]rowVersion
}

// rowVersion is all that can change in a stored row.
type rowVersion struct {
	count     int
	outcome   Outcome
	contextID string
	effects   int
}

// Tail starts to follow the log from now on. Each row passes through show, so a
// change that show takes out is not told of.
func (l *Log) Tail(ctx context.Context, filter Filter, show func(Row) Row) (*Tail, error) {
	filter.Limit, filter.Offset = tailRows, 0
	t := &Tail{log: l, filter: filter, show: show}
	_, err := t.Next(ctx)
	return t, err
}

// Next returns the rows that are new or changed since the last call, oldest
// first. Of more than tailRows it returns the newest.
func (t *Tail) Next(ctx context.Context) ([]Row, error) {
	filter := t.filter
	if recent := t.log.opts.Now().Add(-tailSpan); filter.Since.Before(recent) {
		filter.Since = recent
	}
	var changed []Row
	seen := map[int64]rowVersion{}
	for row, err := range t.log.All(ctx, filter) {
		if err != nil {
			return nil, err
		}
		row = t.show(row)
		if seen[row.ID] = (rowVersion{row.Count, row.Outcome, row.ContextID, len(row.Effects)}); seen[row.ID] != t.seen[row.ID] {
			changed = append(changed, row)
		}
	}
	t.seen = seen
	slices.Reverse(changed)
	return changed, nil
}

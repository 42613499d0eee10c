package query

import (
	"context"

	"latchkey/internal/home/internal/redact"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// A statistic is read by whoever reads the entity of the same id. An external
// one ("source:name") has no entity, so it needs the whole home.

const readStatistics = "read_statistics"

// StatisticsDuringPeriod returns rows of statistics by id.
func (r *Reader) StatisticsDuringPeriod(ctx context.Context, c policy.Caller, ids []string, options Options) (wire.Raw, error) {
	command := options.command("recorder/statistics_during_period", "start_time end_time period units types")
	var err error
	if command["statistic_ids"], err = r.askable(c, readStatistics, ids); err != nil {
		return nil, err
	}
	reply, err := r.guard.Ask(ctx, c, command)
	readable := r.guard.ReaderFor(c)
	return wire.MapObject(reply, func(id string, rows wire.Raw) wire.Raw {
		if !readable(id) {
			return nil
		}
		return rows
	}), err
}

// StatisticDuringPeriod returns the summary of one statistic.
func (r *Reader) StatisticDuringPeriod(ctx context.Context, c policy.Caller, id string, options Options) (wire.Raw, error) {
	asked, err := r.askable(c, readStatistics, []string{id})
	if err != nil {
		return nil, err
	}
	command := options.command("recorder/statistic_during_period", "types units calendar fixed_period rolling_window")
	command["statistic_id"] = asked[0]
	return r.guard.Ask(ctx, c, command)
}

// StatisticIDs describes every statistic that the caller may read.
func (r *Reader) StatisticIDs(ctx context.Context, c policy.Caller, options Options) (wire.Raw, error) {
	reply, err := r.guard.Ask(ctx, c, options.command("recorder/list_statistic_ids", "statistic_type"))
	return r.readableStatistics(c, reply), err
}

// StatisticsMetadata describes some statistics, or with no ids all that the caller may read.
func (r *Reader) StatisticsMetadata(ctx context.Context, c policy.Caller, ids []string) (wire.Raw, error) {
	command := Options{}.command("recorder/get_statistics_metadata", "")
	if len(ids) > 0 {
		var err error
		if command["statistic_ids"], err = r.askable(c, readStatistics, ids); err != nil {
			return nil, err
		}
	}
	reply, err := r.guard.Ask(ctx, c, command)
	return r.readableStatistics(c, reply), err
}

func (r *Reader) readableStatistics(c policy.Caller, rows wire.Raw) wire.Raw {
	if c.Access.ReadsAll() {
		return rows
	}
	return redact.Rows(rows, "statistic_id", r.guard.ReaderFor(c), redact.Keeping(`statistic_id name source has_mean has_sum mean_type
		unit_class display_unit_of_measurement statistics_unit_of_measurement`).Apply)
}

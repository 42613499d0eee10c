package home

import (
	"context"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// A statistic is read by whoever reads the entity of the same id. An external
// one ("source:name") has no entity, so it needs the whole home.

const readStatistics = "read_statistics"

// StatisticsDuringPeriod returns rows of statistics by id.
func (h *Home) StatisticsDuringPeriod(ctx context.Context, c policy.Caller, ids []string, options Options) (wire.Raw, error) {
	command := options.command("recorder/statistics_during_period", "start_time end_time period units types")
	var err error
	if command["statistic_ids"], err = h.askable(c, readStatistics, ids); err != nil {
		return nil, err
	}
	reply, err := h.bulk(ctx, c, command)
	readable := h.readerFor(c)
	return wire.MapObject(reply, func(id string, rows wire.Raw) wire.Raw {
		if !readable(id) {
			return nil
		}
		return rows
	}), err
}

// StatisticDuringPeriod returns the summary of one statistic.
func (h *Home) StatisticDuringPeriod(ctx context.Context, c policy.Caller, id string, options Options) (wire.Raw, error) {
	asked, err := h.askable(c, readStatistics, []string{id})
	if err != nil {
		return nil, err
	}
	command := options.command("recorder/statistic_during_period", "types units calendar fixed_period rolling_window")
	command["statistic_id"] = asked[0]
	return h.bulk(ctx, c, command)
}

// StatisticIDs describes every statistic that the caller may read.
func (h *Home) StatisticIDs(ctx context.Context, c policy.Caller, options Options) (wire.Raw, error) {
	reply, err := h.bulk(ctx, c, options.command("recorder/list_statistic_ids", "statistic_type"))
	return h.readableStatistics(c, reply), err
}

// StatisticsMetadata describes some statistics, or with no ids all that the caller may read.
func (h *Home) StatisticsMetadata(ctx context.Context, c policy.Caller, ids []string) (wire.Raw, error) {
	command := Options{}.command("recorder/get_statistics_metadata", "")
	if len(ids) > 0 {
		var err error
		if command["statistic_ids"], err = h.askable(c, readStatistics, ids); err != nil {
			return nil, err
		}
	}
	reply, err := h.bulk(ctx, c, command)
	return h.readableStatistics(c, reply), err
}

func (h *Home) readableStatistics(c policy.Caller, rows wire.Raw) wire.Raw {
	if c.Access.ReadsAll() {
		return rows
	}
	return rowsOf(rows, "statistic_id", h.readerFor(c), keeping(`statistic_id name source has_mean has_sum mean_type
		unit_class display_unit_of_measurement statistics_unit_of_measurement`).apply)
}

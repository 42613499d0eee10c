package store

import (
	"context"
	"database/sql"
	"time"
)

// Querier is a pool or a transaction.
type Querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// Rows returns what scan makes of each row of a query.
func Rows[T any](ctx context.Context, from Querier, scan func(*sql.Rows) (T, error), query string, args ...any) ([]T, error) {
	rows, err := from.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []T
	for rows.Next() {
		one, err := scan(rows)
		if err != nil {
			return nil, err
		}
		all = append(all, one)
	}
	return all, rows.Err()
}

// Time returns the one value of a query, which is microseconds since 1970. NULL is the zero time.
func Time(ctx context.Context, from *sql.DB, query string, args ...any) (time.Time, error) {
	var micros sql.NullInt64
	if err := from.QueryRowContext(ctx, query, args...).Scan(&micros); err != nil || !micros.Valid {
		return time.Time{}, err
	}
	return time.UnixMicro(micros.Int64), nil
}

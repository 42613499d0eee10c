package gateway

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/enroll"
	"latchkey/internal/policy"
	"latchkey/internal/store/clock"
)

// holders are the stores of things that end at a time.
func (d *Data) holders() []clock.Holder {
	return []clock.Holder{d.Tokens, d.Sessions, d.Accounts, d.Tenants, enroll.Links{DB: d.db}}
}

// keepClock stores the time if that matters, and does no I/O otherwise.
func (d *Data) keepClock(ctx context.Context) error {
	rewound, err := d.clock.Keep(ctx, d.holders()...)
	if rewound {
		return d.reload(ctx)
	}
	return err
}

// AcceptClock takes by's word that the machine's clock is right. That can bring back keys
// that had expired, so it is for those who may change users. Its error may be [clock.ErrUnset].
func (d *Data) AcceptClock(ctx context.Context, by policy.Caller) error {
	entry := audit.EntryFor(by, "clock.accept", "", "")
	if refusal, refused := errors.AsType[*policy.Refusal](account.MayManage(by)); refused {
		d.Audit.Refuse(entry.Refusing(refusal))
		return refusal
	}
	before := d.now()
	err := d.clock.Accept(ctx, func(tx *sql.Tx, now time.Time) error {
		entry.Reason = fmt.Sprintf("Said that the machine's clock is right at %s. Latchkey's said %s.", now.UTC().Format(time.RFC3339), before.UTC().Format(time.RFC3339))
		return d.Audit.RecordTx(tx, entry)
	}, d.holders()...)
	if err != nil {
		return err
	}
	return d.reload(context.WithoutCancel(ctx))
}

// scheduleZone is nil while the time of day is unknown, which keeps every schedule shut.
func (d *Data) scheduleZone() *time.Location {
	if d.clock.Behind() {
		return nil
	}
	return d.Directory.Location()
}

// clockDoubt says why the clock is in doubt, or nothing.
func (d *Data) clockDoubt() string {
	switch doubt := d.clock.Doubt(); {
	case doubt.Behind > 0:
		return fmt.Sprintf("The clock is in doubt: it is %s behind a time that Latchkey has already seen. "+
			"Latchkey counts on from that time, and keys with a schedule do not work.", roughly(doubt.Behind))
	case doubt.Leapt > 0:
		return fmt.Sprintf("The clock is in doubt: it has jumped %s forward, or Latchkey was stopped for that long. "+
			"Keys expire by it, but nothing is deleted on its word yet.", roughly(doubt.Leapt))
	}
	return ""
}

func roughly(span time.Duration) string {
	const day = 24 * time.Hour
	switch {
	case span >= 2*365*day:
		return fmt.Sprintf("%d years", span/(365*day))
	case span >= 2*day:
		return fmt.Sprintf("%d days", span.Round(day)/day)
	case span >= 2*time.Hour:
		return fmt.Sprintf("%d hours", span.Round(time.Hour)/time.Hour)
	}
	return fmt.Sprintf("%d minutes", max(2, span.Round(time.Minute)/time.Minute))
}

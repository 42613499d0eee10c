package enroll

import (
	"context"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/identity/mail"
	"latchkey/internal/policy"
)

const (
	maxErrands = 256
	// lastErrands is how long a server that is stopping goes on sending.
	lastErrands = 3 * time.Second
)

// Run does the work that comes after an answer, until ctx ends and a little longer if some is left.
func (s *Service) Run(ctx context.Context) {
	working, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()
	context.AfterFunc(ctx, func() { time.AfterFunc(lastErrands, stop) })
	for working.Err() == nil {
		select {
		case errand := <-s.errands:
			errand(working)
		case <-ctx.Done():
			if len(s.errands) == 0 {
				return
			}
		}
	}
}

// later never blocks, so that an answer's time does not depend on the mail server.
func (s *Service) later(errand func(context.Context)) {
	select {
	case s.errands <- errand:
	default:
		s.opts.Logger.Warn("too much mail is waiting; some is not sent")
	}
}

// send puts a failure where an admin will look for it.
func (s *Service) send(ctx context.Context, by policy.Caller, message mail.Message) error {
	err := s.opts.Mail.Send(ctx, message)
	if err != nil {
		s.opts.Logger.Error("cannot send mail", "error", err)
		entry := audit.EntryFor(by, actionMail, "", err.Error())
		entry.Outcome = audit.Failed
		s.opts.Audit.Refuse(entry)
	}
	return err
}

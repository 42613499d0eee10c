package api

import (
	"log/slog"
	"regexp"
	"strings"
	"time"

	"golang.org/x/time/rate"

	"latchkey/internal/gateway/logging"
	"latchkey/internal/identity/ration"
	"latchkey/internal/problem"
)

// Anyone may report, and each report is a line on an SD card.
const (
	reportsPerMinute    = 10
	allReportsPerMinute = 30
	maxReportText       = 500
	maxReportStack      = 4000
)

// ClientError is an error that a page caught. Longer texts are cut, and other fields ignored.
type ClientError struct {
	_       struct{} `additionalProperties:"true"`
	Message string   `json:"message" minLength:"1"`
	Stack   string   `json:"stack,omitempty"`
	URL     string   `json:"url,omitempty" doc:"Of the page"`
}

// Passes, invitations and resets keep their secrets in a URL's fragment or query,
// and the path of ingress holds a token. A stack's ":line:column" is kept.
var (
	urlTailPattern = regexp.MustCompile(`([\w/.-][#?])[^\s"')]*?((?::\d+){2}(?:[\s"')]|$)|[\s"')]|$)`)
	ingressPattern = regexp.MustCompile(`(/hassio_ingress/)[\w-]+`)
)

type errorReports struct {
	logger  *slog.Logger
	now     func() time.Time
	senders *ration.ByAddress
	all     *rate.Limiter
}

func newErrorReports(logger *slog.Logger, now func() time.Time) errorReports {
	return errorReports{
		logger, now, ration.New(time.Minute/reportsPerMinute, reportsPerMinute),
		rate.NewLimiter(rate.Every(time.Minute/allReportsPerMinute), allReportsPerMinute),
	}
}

func (e errorReports) take(r request, in *struct{ Body ClientError }) (*struct{}, error) {
	if now := e.now(); e.senders.Take(r.caller.Address, now) > 0 || !e.all.AllowN(now, 1) {
		return nil, problem.New(problem.Limited, "rate_limited", "Too many errors have been reported. Try again later.").RetryIn(time.Minute / reportsPerMinute)
	}
	e.logger.Warn("a browser reported an error", "address", r.caller.Address,
		"error", fitToLog(in.Body.Message, maxReportText), "url", fitToLog(in.Body.URL, maxReportText), "stack", fitToLog(in.Body.Stack, maxReportStack))
	return &struct{}{}, nil
}

// fitToLog masks more than it keeps, so that a secret across the cut is still known for one.
func fitToLog(text string, limit int) string {
	text = urlTailPattern.ReplaceAllStringFunc(text[:min(len(text), 2*limit)], func(match string) string {
		parts := urlTailPattern.FindStringSubmatch(match)
		if len(match) == len(parts[1])+len(parts[2]) {
			return match
		}
		return parts[1] + "[masked]" + parts[2]
	})
	text = logging.Mask(ingressPattern.ReplaceAllString(text, "${1}[masked]"))
	return strings.ToValidUTF8(text[:min(len(text), limit)], "")
}

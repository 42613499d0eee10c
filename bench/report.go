//go:build linux

package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// samples are the readings of one figure.
type samples []float64

func (s *samples) add(value float64) { *s = append(*s, value) }

func (s *samples) addTime(d time.Duration) { s.add(float64(d) / float64(time.Millisecond)) }

// quantile interpolates between the two nearest readings.
func (s samples) quantile(q float64) float64 {
	sorted := slices.Sorted(slices.Values(s))
	whole, fraction := math.Modf(q * float64(len(sorted)-1))
	below, above := sorted[int(whole)], sorted[min(int(whole)+1, len(sorted)-1)]
	return below + fraction*(above-below)
}

func (s samples) median() float64 { return s.quantile(0.5) }

// over divides round by round.
func (s samples) over(other samples) (ratios samples) {
	for i := range s {
		ratios.add(s[i] / other[i])
	}
	return ratios
}

func (s samples) describe(unit string) string {
	return fmt.Sprintf("%10s %-6s (%s to %s)", number(s.median()), unit, number(slices.Min(s)), number(slices.Max(s)))
}

// number keeps three significant digits.
func number(value float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 3, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// target is a bound on a median.
type target struct {
	bound   float64
	atLeast bool
}

func atLeast(bound float64) target { return target{bound, true} }
func atMost(bound float64) target  { return target{bound, false} }

func (t target) metBy(s samples) bool {
	if t.atLeast {
		return s.median() >= t.bound
	}
	return s.median() <= t.bound
}

func (t target) String() string {
	if t.atLeast {
		return "at least " + number(t.bound)
	}
	return "at most " + number(t.bound)
}

// report prints figures as they come.
type report struct {
	out     io.Writer
	title   string
	targets int
	missed  []string
}

func (r *report) section(format string, args ...any) {
	r.title = fmt.Sprintf(format, args...)
	_, _ = fmt.Fprintf(r.out, "\n%s\n", r.title)
}

func (r *report) figure(name string, s samples, unit string) {
	_, _ = fmt.Fprintf(r.out, "  %-44s%s\n", name, s.describe(unit))
}

func (r *report) judge(name string, s samples, unit string, t target) {
	verdict := "met"
	if r.targets++; !t.metBy(s) {
		verdict, r.missed = "MISSED", append(r.missed, r.title+": "+strings.TrimSpace(name))
	}
	_, _ = fmt.Fprintf(r.out, "  %-44s%-44s %s: %s\n", name, s.describe(unit), t, verdict)
}

func (r *report) summarize() {
	_, _ = fmt.Fprintf(r.out, "\n%d of %d targets met.\n", r.targets-len(r.missed), r.targets)
	if len(r.missed) > 0 {
		_, _ = fmt.Fprintf(r.out, "Missed:\n  %s\n", strings.Join(r.missed, "\n  "))
	}
}

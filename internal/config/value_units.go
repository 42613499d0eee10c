package config

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A capital M is left out: it is as likely to mean months as minutes.
var durationPart = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)\s*(ns|us|µs|μs|ms|m|[shdwSHDW])\s*`)

// ParseDuration is [time.ParseDuration] with two more units: "d" is 24 hours and
// "w" is 7 days. It allows spaces, as in "1d 12h", and refuses a sign. Its
// errors do not repeat the text.
func ParseDuration(text string) (time.Duration, error) {
	if text = trim(text); text == "0" {
		return 0, nil
	}
	var total time.Duration
	for first := true; first || text != ""; first = false {
		part := durationPart.FindStringSubmatch(text)
		if part == nil {
			return 0, errors.New("use a number and a unit (s, m, h, d or w), such as 90d or 1h30m")
		}
		unit, times := strings.ToLower(part[2]), int64(1)
		switch unit {
		case "d":
			unit, times = "h", 24
		case "w":
			unit, times = "h", 7*24
		}
		span, err := time.ParseDuration(part[1] + unit)
		if err != nil || int64(span) > int64(math.MaxInt64-total)/times {
			return 0, errors.New("use a duration of less than 292 years")
		}
		total += time.Duration(int64(span) * times)
		text = text[len(part[0]):]
	}
	return total, nil
}

// Size is a number of bytes, written like "100MB" or "1.5 GiB".
type Size int64

var sizePattern = regexp.MustCompile(`^(\d+(?:\.\d+)?)\s*(?:b|([kmgt])(i?)b?)$`)

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *Size) UnmarshalText(text []byte) error {
	part := sizePattern.FindStringSubmatch(strings.ToLower(string(text)))
	if part == nil {
		return errors.New("use a number and a unit, such as 100MB or 1.5GiB")
	}
	bytes, err := strconv.ParseFloat(part[1], 64)
	if part[2] != "" {
		base := 1000.0
		if part[3] == "i" {
			base = 1024
		}
		bytes *= math.Pow(base, float64(1+strings.Index("kmgt", part[2])))
	}
	if err != nil || bytes > 1e15 {
		return errors.New("use a size of at most 1000TB")
	}
	*s = Size(math.Round(bytes))
	return nil
}

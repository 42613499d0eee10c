package policy

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// ParseWindow reads a window such as "mon-fri 08:00-18:00", "sat,sun" or
// "22:00-06:00". [NewSchedule] checks its times.
func ParseWindow(text string) (Window, error) {
	days, hours := text, ""
	if i := strings.IndexAny(text, "0123456789"); i >= 0 {
		days, hours = text[:i], text[i:]
	}
	var w Window
	from, to, _ := strings.Cut(hours, "-")
	w.From, w.To = strings.TrimSpace(from), strings.TrimSpace(to)
	if strings.TrimSpace(text) == "" || hours != "" && w.To == "" {
		return Window{}, fmt.Errorf(`%q is not a window such as "mon-fri 08:00-18:00"`, text)
	}
	if strings.TrimSpace(days) == "" {
		return w, nil
	}
	for part := range strings.SplitSeq(days, ",") {
		firstName, lastName, isRange := strings.Cut(part, "-")
		if !isRange {
			lastName = firstName
		}
		first, err := parseDay(firstName)
		if err != nil {
			return Window{}, err
		}
		last, err := parseDay(lastName)
		if err != nil {
			return Window{}, err
		}
		for i := range (last-first+7)%7 + 1 {
			w.Days = append(w.Days, weekdays[(first+i)%7][:3])
		}
	}
	return w, nil
}

// parseDays returns sorted numbers, with Monday as 0.
func parseDays(names []string) ([]int, error) {
	if names == nil {
		names = weekdays
	}
	if len(names) == 0 {
		return nil, errors.New("name at least one day, or leave days out for every day")
	}
	days := make([]int, len(names))
	for i, name := range names {
		var err error
		if days[i], err = parseDay(name); err != nil {
			return nil, err
		}
	}
	slices.Sort(days)
	return slices.Compact(days), nil
}

func parseDay(text string) (int, error) {
	name := LowerASCII(strings.TrimSpace(text))
	day := slices.IndexFunc(weekdays, func(full string) bool { return len(name) >= 3 && strings.HasPrefix(full, name) })
	if day < 0 {
		return 0, fmt.Errorf("%q is not a day; use mon, tue, wed, thu, fri, sat or sun", strings.TrimSpace(text))
	}
	return day, nil
}

// parseClock returns minutes since midnight, or unset for an empty text.
func parseClock(text string, unset int) (minutes int, ok bool) {
	switch text = strings.TrimSpace(text); text {
	case "":
		return unset, true
	case "24:00":
		return minutesInDay, true
	}
	t, err := time.Parse("15:04", text)
	return t.Hour()*60 + t.Minute(), err == nil
}

func formatClock(minutes int) string { return fmt.Sprintf("%02d:%02d", minutes/60, minutes%60) }

package wire

import "time"

// TimeOf reads a time as Core writes it, in UTC. What is not a time, such as "unknown", gives zero.
func TimeOf(text string) time.Time {
	t, _ := time.Parse(time.RFC3339Nano, text)
	return t.UTC()
}

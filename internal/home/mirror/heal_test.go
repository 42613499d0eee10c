package mirror

import (
	"testing"
	"time"
)

func TestOnlyAnIdleHomeWithALogIsLeftAlone(t *testing.T) {
	const small, large = 100 << 10, 2 << 20
	for _, c := range []struct {
		signs signs
		size  int
		want  time.Duration
	}{
		{signs{}, small, 10 * time.Minute},
		{signs{changed: true}, small, 15 * time.Second},
		{signs{blind: true}, small, 15 * time.Second},
		{signs{changed: true}, large, 102 * time.Second},
		{signs{suspected: true}, small, time.Second},
		{signs{suspected: true, changed: true}, large, 2 * time.Second},
	} {
		if got := c.signs.pause(c.size); got != c.want {
			t.Errorf("%+v, %d bytes: %v, want %v", c.signs, c.size, got, c.want)
		}
	}
}

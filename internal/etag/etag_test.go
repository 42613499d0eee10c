package etag

import (
	"errors"
	"strings"
	"testing"
)

func TestCheck(t *testing.T) {
	tag, old := Of("Hall", 2), Of("Hall", 1)
	for ifMatch, passes := range map[string]bool{
		"": true, "*": true, tag: true, "W/" + tag: true, old + ", " + tag: true, strings.Trim(tag, `"`): true,
		old: false, `""`: false, ",": false, "W/": false, `"*"`: false, tag[:9] + `"`: false,
	} {
		if err := Check(Expecting(t.Context(), ifMatch), tag); passes != (err == nil) || !passes && !errors.Is(err, ErrStale) {
			t.Errorf("If-Match %s: got %v", ifMatch, err)
		}
	}
	if err := Check(t.Context(), tag); err != nil {
		t.Errorf("with nothing expected: %v", err)
	}
}

func FuzzCheck(f *testing.F) {
	tag := Of("Hall")
	f.Add(`W/"a", ` + tag)
	f.Add(` * `)
	f.Fuzz(func(t *testing.T, ifMatch string) {
		ctx := Expecting(t.Context(), ifMatch)
		if Expected(ctx) && Check(ctx, tag) == nil && !strings.Contains(ifMatch, strings.Trim(tag, `"`)) {
			t.Errorf("%q passes for %s", ifMatch, tag)
		}
	})
}

package webhook_test

import (
	"strings"
	"testing"

	"latchkey/internal/home/webhook"
)

func TestWhichIDsMayBeListed(t *testing.T) {
	of := func(length int) string { return strings.Repeat("a", length) }
	for id, want := range map[string]bool{of(15): false, of(16): true, of(200): true, of(201): false, of(16) + "_.~-": true, of(16) + "/": false} {
		if faults := webhook.Faults("Doorbell", id); (faults == nil) != want {
			t.Errorf("%q has the faults %v", id, faults)
		}
	}
}

func TestWhichNamesAListingMayHave(t *testing.T) {
	for name, want := range map[string]bool{"פעמון": true, " ": false, "Door\u202ebell": false, "Door\nbell": false} {
		if faults := webhook.Faults(name, webhook.NewSecret()); (faults == nil) != want {
			t.Errorf("%q has the faults %v", name, faults)
		}
	}
}

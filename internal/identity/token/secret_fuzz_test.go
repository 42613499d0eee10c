package token

import (
	"strings"
	"testing"

	"latchkey/internal/policy"
)

// The input is an edit to a real token, whose secret a fuzzer could not find. Only an edit that changes nothing is accepted.
func FuzzRecognize(f *testing.F) {
	const whole = uint8(keyIDLength + 1 + secretLength)
	f.Add(uint8(0), uint8(0), "")
	f.Add(uint8(0), uint8(3), "LK_")
	f.Add(uint8(keyIDLength), uint8(1), ":")
	f.Add(uint8(keyIDLength+1), whole, strings.Repeat("\x00", secretLength))
	f.Add(whole-1, uint8(1), "")
	f.Add(whole, uint8(0), "0")
	f.Add(uint8(0), whole, "lk_00000000."+strings.Repeat("0", secretLength))
	store := newFixture(f)
	issued := store.issue(operator, Spec{Grant: policy.Grant{Read: wholeHome}}).wire
	f.Fuzz(func(t *testing.T, at, cut uint8, insert string) {
		text := issued[:min(at, whole)] + insert + issued[min(int(at)+int(cut), len(issued)):]
		credential, err := store.Recognize(text)
		if (err == nil) != (text == issued) {
			t.Fatalf("%q for %q: %v", text, issued, err)
		}
		if keyID, _ := credential.Identity(); keyID != "" && !strings.HasPrefix(text, keyID+".") {
			t.Errorf("%q would be audited as %s", text, keyID)
		}
	})
}

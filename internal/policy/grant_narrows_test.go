package policy

import "testing"

func TestWhatNarrowsAGrant(t *testing.T) {
	before := Grant{Control: []string{"light.*", "lock.front"}, Deny: []string{"light.attic"}}
	for name, test := range map[string]struct {
		after Grant
		want  bool
	}{
		"an entry less": {Grant{Control: []string{"light.*"}, Deny: before.Deny}, true},
		"a denial more": {Grant{Control: before.Control, Deny: []string{"light.attic", "lock.front"}}, true},
		"a denial less": {Grant{Control: before.Control}, false},
		"an entry more": {Grant{Fire: []string{"rang"}, Deny: before.Deny}, false},
	} {
		if got := test.after.Narrows(before); got != test.want {
			t.Errorf("%s: got %t", name, got)
		}
	}
}

package token

import (
	"testing"

	"latchkey/internal/policy"
)

func TestANameCannotDisturbTheTextRoundIt(t *testing.T) {
	f := newFixture(t)
	for name, allowed := range map[string]bool{
		"Hall\u202etablet": false, "Hall\u2066": false, "Hall\u200f": false, "two\u2028lines": false, "two\nlines": false,
		"מטבח": true, "Küche 👩\u200d🍳": true, "می\u200cخواهم": true,
	} {
		_, err := f.Create(t.Context(), operator, Spec{Name: name, Grant: policy.Grant{Read: wholeHome}})
		if (err == nil) != allowed || err != nil && verdict(err) != "invalid name" {
			t.Errorf("%q: %v", name, err)
		}
	}
}

func TestAStoredNameGoesOnWorking(t *testing.T) {
	const stored = "Hall\u202etablet"
	f := newFixture(t)
	issued, err := f.Create(t.Context(), operator, Spec{Name: "Hall", Grant: policy.Grant{Read: wholeHome}})
	if err != nil {
		t.Fatal(err)
	}
	f.exec(`UPDATE tokens SET name = ?`, stored)
	f = openFixture(t, f.db)
	if caller, err := f.present(issued.Wire); err != nil || caller.Name != stored {
		t.Errorf("the caller is %q, %v", caller.Name, err)
	}
	if changed := f.edit(issued.Token.KeyID, func(spec *Spec) { spec.Terms.RateLimit = 5 }); changed.Name != stored {
		t.Errorf("the name became %q", changed.Name)
	}
	if _, err := f.tryEdit(operator, issued.Token.KeyID, func(spec *Spec) { spec.Name += " 2" }); verdict(err) != "invalid name" {
		t.Errorf("a new name of that kind: %v", err)
	}
}

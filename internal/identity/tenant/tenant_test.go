package tenant

import "testing"

func TestParseRole(t *testing.T) {
	for text, want := range map[string]Role{"viewer": Viewer, "Operator\n": Operator, "ADMIN": Admin, "ADM\u0130N": "", "owner": "", "": ""} {
		if got, err := ParseRole(text); got != want || (err == nil) != (want != "") {
			t.Errorf("ParseRole(%q) = %q, %v; want %q", text, got, err, want)
		}
	}
}

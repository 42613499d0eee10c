package policy

import "testing"

func TestAnUnknownPlaceGrantsNothingAndCountsAsDenied(t *testing.T) {
	h := &House{Entities: map[string]*Entity{
		"light.floor_unknown": {ID: "light.floor_unknown", Live: true, Area: "hall", Floor: UnknownPlace, InheritedLabels: []string{UnknownPlace}},
		"light.area_unknown":  {ID: "light.area_unknown", Live: true, Area: UnknownPlace, InheritedLabels: []string{UnknownPlace}},
	}}
	for _, c := range []struct {
		read, deny                string
		floorUnknown, areaUnknown bool
	}{
		{"light.*", "lock.*", true, true},
		{"area:hall", "lock.*", true, false},
		{"floor:ground", "lock.*", false, false},
		{"label:guest", "lock.*", false, false},
		{"light.*", "area:bedroom", true, false},
		{"light.*", "floor:upstairs", false, false},
		{"light.*", "label:private", false, false},
		{"light.*", "label:private & camera.*", true, true},
	} {
		access := Compile(Grant{Read: []string{c.read}, Deny: []string{c.deny}})
		for id, want := range map[string]bool{"light.floor_unknown": c.floorUnknown, "light.area_unknown": c.areaUnknown} {
			if got := access.CanRead(h, id); got != want {
				t.Errorf("read %s, deny %s: reads %s is %t, want %t", c.read, c.deny, id, got, want)
			}
		}
	}
}

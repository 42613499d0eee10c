package policy_test

import (
	"net/url"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// A selector is stored in one spelling, which means what was written, and which as a deny hides all that it would show.
func FuzzSelector(f *testing.F) {
	for _, seed := range []string{
		"light.hall", " LIGHT.* ", "*", "*.*", "whole_home", "whole_home & light.*", "area:kitchen & light.*", "Area : Bed & Bath",
		"label:guest&floor:ground", "device:composite", "light.h?ll", "light.[a-z]*", "area:", "&", "area:a & ", "light.\u212aitchen",
	} {
		f.Add(seed)
	}
	house, asWritten := testHouse(), func(_ policy.PlaceKind, id string) (string, error) { return id, nil }
	f.Fuzz(func(t *testing.T, text string) {
		written := policy.Grant{Read: []string{text}}
		stored, faults := written.Normalize(asWritten)
		if faults != nil {
			return
		}
		if again, faults := stored.Normalize(asWritten); faults != nil || !slices.Equal(again.Read, stored.Read) {
			t.Fatalf("%q is stored as %q, and then read as %q %v", text, stored.Read, again.Read, faults)
		}
		before, after := policy.Compile(written), policy.Compile(stored)
		denying := policy.Compile(policy.Grant{Read: []string{policy.WholeHome}, Deny: stored.Read})
		for id := range house.Entities {
			if reads := after.CanRead(house, id); reads != before.CanRead(house, id) {
				t.Errorf("%q and %q differ on %s", text, stored.Read, id)
			} else if reads && denying.CanRead(house, id) {
				t.Errorf("%q matches %s, but does not deny it", text, id)
			}
			if after.CheckControl(house, id) == nil {
				t.Errorf("reading %q controls %s", text, id)
			}
		}
	})
}

// A schedule is open for just the minutes that its stored window states.
func FuzzSchedule(f *testing.F) {
	for _, seed := range []string{
		"mon-fri 08:00-18:00", "sat,sun", "22:00-06:00", "Sun 23:59-00:00", "fri-mon 8:00 - 24:00", "24:00-01:00", "mon-", "09:00-09:00", ",", "",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		window, err := policy.ParseWindow(text)
		schedule, faults := policy.NewSchedule([]policy.Window{window})
		if err != nil || faults != nil {
			return
		}
		window, err = policy.ParseWindow(schedule.String())
		again, faults := policy.NewSchedule([]policy.Window{window})
		if diff := cmp.Diff(schedule.Windows(), again.Windows()); err != nil || faults != nil || diff != "" {
			t.Fatalf("%q is shown as %q, which reads differently: %v %v %s", text, schedule, err, faults, diff)
		}
		opensOn := func(day time.Time) bool { return slices.Contains(window.Days, strings.ToLower(day.Format("Mon"))) }
		for at := time.Date(2027, 1, 4, 0, 0, 0, 0, time.UTC); at.Day() < 11; at = at.Add(time.Minute) {
			clock := at.Format("15:04")
			want := opensOn(at) && window.From <= clock && clock < window.To
			if window.To < window.From {
				want = opensOn(at) && window.From <= clock || opensOn(at.AddDate(0, 0, -1)) && clock < window.To
			}
			if schedule.OpenAt(at) != want {
				t.Fatalf("%q on %s %s: want open to be %v", text, at.Weekday(), clock, want)
			}
		}
	})
}

// However a server on the way decodes or cleans an admitted path, it stays under its prefix and out of the filtered routes.
func FuzzEndpointPath(f *testing.F) {
	for _, rest := range []string{"", "/", "/a/b", "/../states", "/%2e%2e/states", "//a", "/..;/states", `/..\states`, "/. ./a", "/a?b#c", "y", "/\x00"} {
		f.Add("/api/x", "/api/x"+rest)
	}
	f.Add("/api/States", "/api/States/light.hall")
	f.Add("/api/x/..", "/api/x/../states")
	f.Fuzz(func(t *testing.T, prefix, requested string) {
		endpoints := []policy.Endpoint{{Prefix: prefix, Methods: []string{"GET"}, Open: true}}
		_, refusal := policy.FindEndpoint(endpoints, policy.Caller{}, "GET", requested)
		if refusal != nil || policy.CheckEndpointPrefix(prefix) != nil {
			return
		}
		parsed, err := url.Parse(strings.ReplaceAll(requested, `\`, "/"))
		if err != nil {
			t.Fatalf("%q is admitted: %v", requested, err)
		}
		read := path.Clean(parsed.Path) + "/"
		if read != strings.TrimSuffix(requested, "/")+"/" || !strings.HasPrefix(read, prefix+"/") {
			t.Errorf("%q is admitted under %q, but can be read as %q", requested, prefix, read)
		}
		if closed := []string{"states", "services", "template", "websocket", "hassio"}; slices.Contains(closed, strings.ToLower(strings.Split(read, "/")[2])) {
			t.Errorf("%q is admitted", requested)
		}
	})
}

// Whatever a call holds, its plan stays inside the grant, and no target or template is left in its data.
func FuzzServiceCall(f *testing.F) {
	for _, seed := range [][3]string{
		{"light.turn_on", `{"entity_id":" Light.Hall , light.kitchen","brightness":1}`, `{}`},
		{"light.turn_on", `{"entity_id":"light.study"}`, `{"area_id":["hall","study"]}`},
		{"light.toggle", `{"entity_id":"all","exclude":{"label_id":"guest"}}`, `{}`},
		{"light.turn_on", `{"effect":"{{ 1 }}"}`, `{"entity_id":{"group.nested":1}}`},
		{"homeassistant.toggle", `{}`, `{"floor_id":"ground","device_id":"composite"}`},
		{"lock.unlock", `{"entity_id":"lock.door"}`, `{}`},
		{"media_player.play_media", `{"entity_id":"media_player.den","media_content_id":"media-source://camera/camera.porch","media_content_type":"a"}`, `{}`},
		{"calendar.get_events", `{"entity_id":"group.calendars"}`, `{}`},
		{"script.greet", `{"lamp":"light.hall","room":"hall"}`, `{}`},
		{"notify.phone", `{"message":"a","data":{"entity_id":"camera.porch"}}`, `{}`},
	} {
		f.Add(seed[0], seed[1], seed[2])
	}
	house, access := testHouse(), accessOf("control *, script.greet; deny area:study; services notify.phone")
	object := func(text string) map[string]any {
		value, _ := wire.DecodeInput([]byte(text))
		members, _ := value.(map[string]any)
		return members
	}
	f.Fuzz(func(t *testing.T, name, data, target string) {
		call := policy.Call{Data: object(data), Target: object(target)}
		call.Domain, call.Service, _ = strings.Cut(name, ".")
		plan, err := access.Plan(house, call)
		if err != nil {
			return
		}
		for _, id := range plan.Targets {
			if !slices.Contains(plan.Entities, id) || !plan.ReadOnly && access.CheckControl(house, id) != nil {
				t.Errorf("the target %s is unlisted or not controlled", id)
			}
		}
		for _, id := range plan.Entities {
			if e := house.Entities[id]; e == nil || e.Area == "study" {
				t.Errorf("the plan names %s", id)
			}
		}
		for _, key := range []string{"entity_id", "device_id", "area_id", "floor_id", "label_id"} {
			if _, left := plan.Data[key]; left && len(plan.Targets) > 0 {
				t.Errorf("%s is left in the data, where Core would add it to the target", key)
			}
		}
		if sent := string(wire.Marshal(plan.Data)); strings.Contains(sent, "{{") || strings.Contains(sent, "{%") || strings.Contains(sent, "{#") {
			t.Errorf("the data holds a template: %s", sent)
		}
	})
}

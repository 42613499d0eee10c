package wanted

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"latchkey/internal/policy"
	"latchkey/internal/problem"
	"latchkey/internal/wire"
)

// houseOf has one device with every feature, and every service that its domain names.
func houseOf(id string) *policy.House {
	house := &policy.House{Entities: map[string]*policy.Entity{id: {ID: id, Live: true}}, Services: map[string]*policy.Service{}}
	d, name := domains[policy.Domain(id)], (&request{device: Device{ID: id}}).serviceDomain()
	for _, service := range d.states {
		house.Services[name+"."+service] = &policy.Service{HasTarget: true}
	}
	for _, v := range d.values {
		if v.service != "" {
			house.Services[name+"."+v.service] = &policy.Service{HasTarget: true}
		}
	}
	house.Services["water_heater.set_away_mode"] = &policy.Service{HasTarget: true, Features: []uint64{4}}
	return house
}

func stepsOf(t *testing.T, id, attributes, body string, features uint64) ([]Step, Faults, error) {
	t.Helper()
	values, err := wire.DecodeInput([]byte(body))
	if err != nil {
		t.Fatal(err)
	}
	return Steps(Device{ID: id, Attributes: wire.Raw(attributes), Features: features, Services: houseOf(id).Services}, values.(map[string]any))
}

const allFeatures = ^uint64(0)

func TestSteps(t *testing.T) {
	for _, c := range []struct{ id, attributes, body, want string }{
		{"light.a", `{}`, `{"state":"on","brightness":"200"}`, `turn_on {"brightness":200}`},
		{"light.a", `{}`, `{"rgb_color":[1,2,3]}`, `turn_on {"rgb_color":[1,2,3]}`},
		{"light.a", `{}`, `{"state":" OFF ","transition":2}`, `turn_off {"transition":2}`},
		{"fan.a", `{}`, `{"state":true,"percentage":30,"oscillating":"on"}`, `turn_on {"percentage":30}; oscillate {"oscillating":true}`},
		{"fan.a", `{}`, `{"percentage":30}`, `set_percentage {"percentage":30}`},
		// What switches a device off goes last.
		{"media_player.a", `{}`, `{"state":"off","volume_level":0.1}`, `volume_set {"volume_level":0.1}; turn_off {}`},
		{"climate.a", `{"hvac_modes":["off"]}`, `{"state":"off","temperature":16}`, `set_temperature {"temperature":16}; set_hvac_mode {"hvac_mode":"off"}`},
		{"climate.a", `{"preset_modes":["eco"]}`, `{"temperature":19,"preset_mode":"eco","state":"on"}`, `turn_on {}; set_preset_mode {"preset_mode":"eco"}; set_temperature {"temperature":19}`},
		{"cover.a", `{}`, `{"state":"open","current_position":40}`, `set_cover_position {"position":40}`},
		{"remote.a", `{}`, `{"activity":"TV"}`, `turn_on {"activity":"TV"}`},
		{"lawn_mower.a", `{}`, `{"state":"docked"}`, `dock {}`},
		{"lock.a", `{}`, `{"state":"unlocked","code":"0042"}`, `unlock {"code":"0042"}`},
		{"select.a", `{"options":["Eco","eco","1"]}`, `{"state":"eco"}`, `select_option {"option":"eco"}`},
		{"select.a", `{"options":["Eco","eco","1"]}`, `{"option":1}`, `select_option {"option":"1"}`},
		{"input_datetime.a", `{"has_date":true,"has_time":true}`, `{"state":"2027-03-14 18:30:00"}`, `set_datetime {"datetime":"2027-03-14 18:30:00"}`},
	} {
		steps, faults, err := stepsOf(t, c.id, c.attributes, c.body, allFeatures)
		var got []string
		for _, step := range steps {
			got = append(got, fmt.Sprintf("%s %s", step.Service, wire.Marshal(step.Data)))
		}
		if diff := cmp.Diff(c.want, strings.Join(got, "; ")); diff != "" {
			t.Errorf("%s %s: %v %v (-want +got):\n%s", c.id, c.body, faults, err, diff)
		}
	}
}

func TestFaults(t *testing.T) {
	for _, c := range []struct {
		id, attributes, body string
		features             uint64
		want                 string
	}{
		{"light.a", `{}`, `{"colour":1,"brightness":1.5,"flash":"no","hs_color":[400,1]}`, 0, "colour brightness hs_color flash"},
		{"light.a", `{}`, `{"brightness":1,"brightness_pct":1,"hs_color":[1,1],"color_name":"red"}`, 0, "brightness_pct color_name"},
		{"light.a", `{}`, `{"state":null,"brightness":"NaN"}`, 0, "state brightness"},
		{"light.a", `{"supported_color_modes":["brightness"]}`, `{"brightness":1,"rgb_color":[1,2,3]}`, 0, "rgb_color"},
		{"cover.a", `{}`, `{"state":"closed","position":40}`, 0, "position"},
		{"cover.a", `{}`, `{"position":1,"current_position":2}`, 0, "position"},
		{"climate.a", `{}`, `{"temperature":20}`, 2, "temperature"},
		{"climate.a", `{}`, `{"target_temp_low":20,"target_temp_high":21}`, 1, "target_temp_low target_temp_high"},
		{"climate.a", `{}`, `{"target_temp_low":22,"target_temp_high":21}`, 2, "target_temp_low"},
		{"climate.a", `{"hvac_modes":["heat"]}`, `{"state":"heat","hvac_mode":"heat"}`, 0, "state"},
		{"water_heater.a", `{}`, `{"temperature":50,"away_mode":true}`, 1, "away_mode"},
		{"text.a", `{"min":2,"max":3}`, `{"state":"four"}`, 0, "state"},
		{"date.a", `{}`, `{"date":"14/03/2027"}`, 0, "date"},
		{"input_datetime.a", `{"has_time":true}`, `{"date":"2027-03-14"}`, 0, "date"},
		{"siren.a", `{}`, `{"state":"off","tone":"fire"}`, 0, "tone"},
	} {
		steps, faults, err := stepsOf(t, c.id, c.attributes, c.body, c.features)
		var got []string
		for _, fault := range slices.Concat(faults.Unknown, faults.Invalid) {
			got = append(got, fault.Field)
		}
		if steps != nil || err != nil || strings.Join(got, " ") != c.want {
			t.Errorf("%s %s: want faults of %s, got %v %v %v", c.id, c.body, c.want, steps, faults, err)
		}
	}
	for id, body := range map[string]string{"sensor.a": `{"state":"1"}`, "light.a": `{}`} {
		_, _, err := stepsOf(t, id, `{}`, body, 0)
		if !problem.Is(err, problem.Invalid) {
			t.Errorf("%s %s: got %v", id, body, err)
		}
	}
}

func TestThePlannerAllowsEveryServiceAndField(t *testing.T) {
	for name, d := range domains {
		id := name + ".a"
		fields := map[string][]string{}
		for _, service := range d.states {
			fields[service] = nil
		}
		for _, v := range d.values {
			for _, service := range append(slices.Clone(v.with), v.service) {
				fields[service] = append(fields[service], v.name)
			}
		}
		delete(fields, "")
		for service, names := range fields {
			call := policy.Call{Domain: (&request{device: Device{ID: id}}).serviceDomain(), Service: service, Target: map[string]any{"entity_id": id}, Data: map[string]any{}}
			for _, field := range names {
				call.Data[field] = "1"
			}
			house := houseOf(id)
			if name == "group" {
				house.Entities[id].Group, house.Entities[id].Members = true, []string{"light.b"}
				house.Entities["light.b"] = &policy.Entity{ID: "light.b", Live: true}
			}
			if _, err := policy.Compile(policy.Grant{Control: []string{id, "light.b"}}).Plan(house, call); err != nil {
				t.Errorf("%s: %v", call.Name(), err)
			}
		}
	}
}

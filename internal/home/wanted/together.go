package wanted

import "slices"

// checkLight refuses what Core would drop without a word.
func checkLight(r *request) {
	r.atMostOne("brightness", "brightness_pct")
	r.atMostOne(colours...)
	modes := r.device.list("supported_color_modes")
	hasOnly := func(plain ...string) bool {
		return len(modes) > 0 && !slices.ContainsFunc(modes, func(mode string) bool { return !slices.Contains(plain, mode) })
	}
	if hasOnly("onoff") {
		r.refuseAll("this light cannot be dimmed", "brightness", "brightness_pct")
	}
	if hasOnly("onoff", "brightness") {
		r.refuseAll("this light has one colour", colours...)
	}
}

func checkClimate(r *request) {
	const oneTarget, targetRange = 1, 2
	ends := r.given("target_temp_low", "target_temp_high")
	low, _ := numberOf(r.values["target_temp_low"])
	high, _ := numberOf(r.values["target_temp_high"])
	switch {
	case r.device.Features&(oneTarget|targetRange) == 0:
		// The service itself has been refused.
	case len(ends) == 0 && r.device.Features&oneTarget == 0:
		r.refuseAll("this device takes target_temp_low and target_temp_high", "temperature")
	case len(ends) == 0:
	case r.device.Features&targetRange == 0:
		r.refuseAll("this device takes temperature", ends...)
	case len(ends) == 1:
		r.refuse(ends[0], "send both target_temp_low and target_temp_high")
	case low > high:
		r.refuse("target_temp_low", "must not be above target_temp_high")
	default:
		r.atMostOne("target_temp_low", "temperature")
	}
}

// checkFan is needed because turn_on takes a speed from any fan that can be switched on.
func checkFan(r *request) {
	r.atMostOne("percentage", "preset_mode")
	if r.values[stateKey] == "on" && !r.supports("set_percentage") {
		r.refuseAll("this device does not support that", "percentage")
	}
}

// checkPosition drops the call to open or close when a position says how far.
func checkPosition(r *request) {
	position, ok := numberOf(r.values["position"])
	state, stated := r.values[stateKey]
	switch {
	case !ok || !stated || len(r.faults.Invalid) > 0:
	case state == "open" && position > 0 || state == "closed" && position == 0:
		r.steps = r.steps[1:]
		r.steps[0].Values = append(r.steps[0].Values, stateKey)
	default:
		r.refuse("position", "this cannot go with that state")
	}
}

func datetimeState(d Device) string {
	switch {
	case !d.flag("has_date"):
		return "time"
	case !d.flag("has_time"):
		return "date"
	default:
		return "datetime"
	}
}

func checkDatetime(r *request) {
	r.atMostOne("datetime", "date")
	r.atMostOne("datetime", "time")
	if !r.device.flag("has_date") {
		r.refuseAll("this device holds only a time", "date")
	}
	if !r.device.flag("has_time") {
		r.refuseAll("this device holds only a date", "time")
	}
}

package demo

import (
	"maps"
	"math"
	"slices"
)

const fullBrightness = 255

func lightServices(newer bool) []*service {
	section := advancedSection
	if newer {
		section = additionalSection
	}
	advanced := func(name string, k kind) field { return may(name, k).in(section) }
	transition, flash := may("transition", clamped(0, 6553)), advanced("flash", oneOf("long", "short"))
	fields := []field{
		transition, flash,
		may("rgb_color", tuple(255, 255, 255).shownAs("color_rgb", nil)),
		may("color_temp_kelvin", between(0, math.MaxInt32).shownAs("color_temp", object{"unit": "kelvin", "min": 2000, "max": 6500})),
		may("brightness_pct", between(0, 100)),
		may("effect", text()),
		advanced("brightness", clamped(0, fullBrightness)),
		advanced("hs_color", tuple(360, 100)),
		advanced("xy_color", tuple(1, 1)),
		advanced("rgbw_color", tuple(255, 255, 255, 255)),
		advanced("rgbww_color", tuple(255, 255, 255, 255, 255)),
		advanced("color_name", text()),
		advanced("white", anything()),
		advanced("profile", text()),
	}
	if !newer {
		fields = append(fields, advanced("color_temp", between(1, math.MaxInt32)), may("kelvin", between(0, math.MaxInt32).unlisted()))
	}
	step, stepPercent := clamped(-fullBrightness, fullBrightness), clamped(-100, 100)
	withLevels := func(s *service, step, stepPercent kind) *service {
		s.fields = append(slices.Clone(fields), advanced("brightness_step", step), may("brightness_step_pct", stepPercent))
		return s.withOneOf("brightness", "brightness_pct", "brightness_step", "brightness_step_pct").
			withOneOf("rgb_color", "rgbw_color", "rgbww_color", "hs_color", "xy_color", "color_name",
				"color_temp_kelvin", "color_temp", "kelvin", "white", "profile")
	}
	return []*service{
		withLevels(onEntities("light.turn_on", lightOn), step, stepPercent),
		withLevels(onEntities("light.toggle", toggles), step.unlisted(), stepPercent.unlisted()),
		onEntities("light.turn_off", lightOff, transition, flash),
	}
}

func lightOn(c *call, e *entity) *failure {
	brightness, given := wantedBrightness(c, e)
	if given && brightness == 0 {
		return lightOff(c, e)
	}
	e.wake()
	modes := textsOf(e.attributes["supported_color_modes"])
	if given && !slices.Contains(modes, "onoff") {
		e.attributes["brightness"] = brightness
	}
	if c.has("effect") && e.attributes["effect_list"] != nil {
		e.attributes["effect"] = c.data["effect"]
	}
	kelvin := c.number("color_temp_kelvin") + c.number("kelvin")
	if c.has("color_temp") {
		kelvin = 1e6 / c.number("color_temp")
	}
	if kelvin > 0 && slices.Contains(modes, "color_temp") {
		maps.Copy(e.attributes, whiteAttributes(kelvin))
	}
	if color, ok := wantedColor(c); ok && overlap(modes, []string{"hs", "rgb", "xy"}) {
		maps.Copy(e.attributes, color.attributes())
	}
	return c.set(e, on, nil)
}

func lightOff(c *call, e *entity) *failure {
	e.darken()
	return c.set(e, off, nil)
}

// darken blanks the attributes that a light shows only while it is on.
func (e *entity) darken() {
	for _, name := range []string{"brightness", "color_mode", "color_temp_kelvin", "hs_color", "rgb_color", "xy_color", "effect"} {
		if value := e.attributes[name]; value != nil {
			e.setAside(name)
			e.attributes[name] = nil
		}
	}
}

func wantedBrightness(c *call, e *entity) (brightness int, given bool) {
	var level float64
	switch {
	case c.has("brightness"):
		level = math.Trunc(c.number("brightness"))
	case c.has("brightness_pct"):
		level = c.number("brightness_pct") * fullBrightness / 100
	case c.has("brightness_step"):
		level = e.number("brightness") + c.number("brightness_step")
	case c.has("brightness_step_pct"):
		level = e.number("brightness") + c.number("brightness_step_pct")*fullBrightness/100
	default:
		return 0, false
	}
	return int(math.RoundToEven(min(max(level, 0), fullBrightness))), true
}

func wantedColor(c *call) (color, bool) {
	for _, name := range []string{"rgb_color", "rgbw_color", "rgbww_color"} {
		if rgb, ok := c.data[name].([]float64); ok {
			return colorFromRGB(rgb[0], rgb[1], rgb[2]), true
		}
	}
	if hs, ok := c.data["hs_color"].([]float64); ok {
		return color{hs[0], hs[1]}, true
	}
	if xy, ok := c.data["xy_color"].([]float64); ok {
		return colorFromXY(xy[0], xy[1]), true
	}
	return namedColor(c.text("color_name")), c.has("color_name")
}

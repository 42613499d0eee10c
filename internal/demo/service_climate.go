package demo

import "slices"

const (
	climateTemperature = 1
	climateRange       = 2
	climateHumidity    = 4
	climateFanMode     = 8
	climatePreset      = 16
	climateSwing       = 32
	climateTurnOff     = 128
	climateTurnOn      = 256

	fanSpeed     = 1
	fanOscillate = 2
	fanDirection = 4
	fanPreset    = 8
	fanTurnOff   = 16
	fanTurnOn    = 32
)

func climateServices(newer bool) []*service {
	mode := oneOf(off, "auto", "cool", "dry", "fan_only", "heat_cool", "heat")
	high, low := may("target_temp_high", anyNumber()), may("target_temp_low", anyNumber())
	if newer {
		high, low = high.in(rangeSection), low.in(rangeSection)
	}
	return []*service{
		onEntities("climate.turn_on", func(c *call, e *entity) *failure {
			modes := slices.DeleteFunc(textsOf(e.attributes["hvac_modes"]), func(m string) bool { return m == off })
			return setClimate(c, e, append(modes, "heat")[0])
		}).needing(climateTurnOn),
		onEntities("climate.turn_off", func(c *call, e *entity) *failure { return setClimate(c, e, off) }).needing(climateTurnOff),
		onEntities("climate.toggle", toggles).needing(climateTurnOff, climateTurnOn),
		onEntities("climate.set_hvac_mode", setTemperature, may("hvac_mode", mode)).withSomeOf("hvac_mode"),
		onEntities("climate.set_temperature", setTemperature,
			may("temperature", anyNumber()), high, low, may("hvac_mode", mode)).
			needing(climateTemperature, climateRange).withSomeOf("temperature", "target_temp_high", "target_temp_low"),
		onEntities("climate.set_humidity", stores("humidity", "humidity"), need("humidity", anyNumber())).needing(climateHumidity),
		onEntities("climate.set_preset_mode", chooses("preset_mode", "preset_modes"), need("preset_mode", text())).needing(climatePreset),
		onEntities("climate.set_fan_mode", chooses("fan_mode", "fan_modes"), need("fan_mode", text())).needing(climateFanMode),
		onEntities("climate.set_swing_mode", chooses("swing_mode", "swing_modes"), need("swing_mode", text())).needing(climateSwing),
	}
}

func setTemperature(c *call, e *entity) *failure {
	mode := e.value
	if c.has("hvac_mode") {
		if err := checkChoice(c, e, "hvac_mode", "hvac_modes"); err != nil {
			return err
		}
		mode = c.text("hvac_mode")
	}
	names := slices.DeleteFunc([]string{"temperature", "target_temp_low", "target_temp_high"}, func(name string) bool { return !c.has(name) })
	low, high := e.number("min_temp"), e.number("max_temp")
	for _, name := range names {
		if wanted := c.number(name); low < high && (wanted < low || wanted > high) {
			return fail(codeValidation, "Provided temperature %s is not valid. Accepted range is %v to %v", decimal(wanted), low, high).
				translated("climate", "temp_out_of_range",
					object{"check_temp": string(decimal(wanted)), "min_temp": pythonText(low), "max_temp": pythonText(high)})
		}
	}
	for _, name := range names {
		e.attributes[name] = decimal(c.number(name))
	}
	return setClimate(c, e, mode)
}

func setClimate(c *call, e *entity, mode string) *failure {
	return c.set(e, mode, object{"hvac_action": hvacAction(e, mode)})
}

func hvacAction(e *entity, mode string) string {
	switch gap := e.number("temperature") - e.number("current_temperature"); {
	case mode == off:
		return off
	case gap > 0 && mode != "cool":
		return "heating"
	case gap < 0 && mode == "cool":
		return "cooling"
	}
	return "idle"
}

func fanServices(newer bool) []*service {
	step := may("percentage_step", between(0, 100))
	if newer {
		step = step.in(additionalSection)
	}
	return []*service{
		onEntities("fan.turn_on", func(c *call, e *entity) *failure {
			switch {
			case c.has("preset_mode"):
				return setFanPreset(c, e)
			case c.has("percentage"):
				return setFanSpeed(c, e, c.number("percentage"))
			}
			return setFanSpeed(c, e, 66)
		}, may("percentage", between(0, 100)), may("preset_mode", text())).needing(fanTurnOn),
		onEntities("fan.turn_off", func(c *call, e *entity) *failure { return setFanSpeed(c, e, 0) }).needing(fanTurnOff),
		onEntities("fan.toggle", toggles).quietlyNeeding(fanTurnOff, fanTurnOn),
		onEntities("fan.set_percentage", func(c *call, e *entity) *failure {
			return setFanSpeed(c, e, c.number("percentage"))
		}, need("percentage", between(0, 100))).needing(fanSpeed),
		onEntities("fan.increase_speed", stepsFan(1), step).needing(fanSpeed),
		onEntities("fan.decrease_speed", stepsFan(-1), step).needing(fanSpeed),
		onEntities("fan.set_preset_mode", setFanPreset, need("preset_mode", text())).needing(fanPreset).quietlyNeeding(fanSpeed),
		onEntities("fan.oscillate", stores("oscillating", "oscillating"), need("oscillating", boolean())).needing(fanOscillate),
		onEntities("fan.set_direction", stores("direction", "direction"), need("direction", oneOf("forward", "reverse"))).needing(fanDirection),
	}
}

func setFanSpeed(c *call, e *entity, percentage float64) *failure {
	speed, value := int(min(max(percentage, 0), 100)), on
	if speed == 0 {
		value = off
	}
	return c.set(e, value, object{"percentage": speed, "preset_mode": nil})
}

func setFanPreset(c *call, e *entity) *failure {
	if err := checkChoice(c, e, "preset_mode", "preset_modes"); err != nil {
		return err
	}
	return c.set(e, on, object{"percentage": nil, "preset_mode": c.data["preset_mode"]})
}

func stepsFan(direction float64) entityHandler {
	return func(c *call, e *entity) *failure {
		step := max(1, e.number("percentage_step"))
		if c.has("percentage_step") {
			step = c.number("percentage_step")
		}
		return setFanSpeed(c, e, e.number("percentage")+direction*step)
	}
}

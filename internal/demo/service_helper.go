package demo

import "slices"

// helperServices covers switches and the other entities that hold one value,
// each in the form of a device's entity and of an input helper.
func helperServices() []*service {
	var services []*service
	for _, domain := range []string{"switch", "input_boolean"} {
		services = append(services,
			onEntities(domain+".turn_on", becomes(on)),
			onEntities(domain+".turn_off", becomes(off)),
			onEntities(domain+".toggle", toggles))
	}
	cycle := may("cycle", boolean())
	for _, prefix := range []string{"", "input_"} {
		services = append(services,
			onEntities(prefix+"button.press", stampsTime),
			onEntities(prefix+"number.set_value", setNumber, need("value", anyNumber())),
			onEntities(prefix+"text.set_value", setText, need("value", text())),
			onEntities(prefix+"select.select_option", selectOption, need("option", text())),
			onEntities(prefix+"select.select_next", stepsOption(1), cycle),
			onEntities(prefix+"select.select_previous", stepsOption(-1), cycle))
	}
	return append(services,
		onEntities("input_number.increment", stepsNumber(1)),
		onEntities("input_number.decrement", stepsNumber(-1)))
}

// stampsTime serves entities whose state is the time of their last use.
func stampsTime(c *call, e *entity) *failure { return c.set(e, isoTime(c.home.now()), nil) }

func setNumber(c *call, e *entity) *failure {
	value, low, high := c.number("value"), e.number("min"), e.number("max")
	if low >= high || low <= value && value <= high {
		return c.set(e, string(decimal(value)), nil)
	}
	if e.domain() == "input_number" {
		return fail(codeInvalidFormat, "Invalid value for %s: %s (range %s - %s)", e.id, decimal(value), decimal(low), decimal(high))
	}
	return fail(codeValidation, "Value %s for %s is outside valid range %s - %s", decimal(value), e.id, decimal(low), decimal(high)).
		translated("number", "out_of_range", object{
			"entity_id": e.id, "value": string(decimal(value)), "min_value": string(decimal(low)), "max_value": string(decimal(high)),
		})
}

func stepsNumber(direction float64) entityHandler {
	return func(c *call, e *entity) *failure {
		value := min(max(numberOf(e.value)+direction*e.number("step"), e.number("min")), e.number("max"))
		return c.set(e, string(decimal(value)), nil)
	}
}

// setText ignores a text that is too long, as Core's helper does.
func setText(c *call, e *entity) *failure {
	limit := maxStateLength
	if e.number("max") > 0 {
		limit = int(e.number("max"))
	}
	if len([]rune(c.text("value"))) > limit {
		return nil
	}
	return c.set(e, c.text("value"), nil)
}

func selectOption(c *call, e *entity) *failure {
	if err := checkChoice(c, e, "option", "options"); err != nil {
		return err
	}
	return c.set(e, c.text("option"), nil)
}

func stepsOption(step int) entityHandler {
	return func(c *call, e *entity) *failure {
		options := textsOf(e.attributes["options"])
		next := slices.Index(options, e.value) + step
		if len(options) == 0 || c.data["cycle"] == false && (next < 0 || next >= len(options)) {
			return nil
		}
		return c.set(e, options[(next+2*len(options))%len(options)], nil)
	}
}

package demo

// Features of covers. Valves share the first four.
const (
	coverOpen = 1 << iota
	coverClose
	coverSetPosition
	coverStop
	coverOpenTilt
	coverCloseTilt
	coverStopTilt
	coverSetTilt
)

func coverServices(newer bool) []*service {
	var services []*service
	for _, domain := range []string{"cover", "valve"} {
		var speed []field
		if newer && domain == "cover" {
			speed = []field{may("speed", text())}
		}
		services = append(services,
			onEntities(domain+".open_"+domain, movesTo(100), speed...).needing(coverOpen),
			onEntities(domain+".close_"+domain, movesTo(0), speed...).needing(coverClose),
			onEntities(domain+".toggle", toggles).needing(coverOpen|coverClose),
			onEntities(domain+".stop_"+domain, stopMoving).needing(coverStop),
			onEntities(domain+".set_"+domain+"_position", func(c *call, e *entity) *failure {
				return movesTo(int(c.number("position")))(c, e)
			}, append(speed, need("position", between(0, 100)))...).needing(coverSetPosition),
		)
	}
	return append(services,
		onEntities("cover.open_cover_tilt", tiltsTo(100)).needing(coverOpenTilt),
		onEntities("cover.close_cover_tilt", tiltsTo(0)).needing(coverCloseTilt),
		onEntities("cover.stop_cover_tilt", accepts).needing(coverStopTilt),
		onEntities("cover.toggle_cover_tilt", func(c *call, e *entity) *failure {
			if e.number("current_tilt_position") == 0 {
				return tiltsTo(100)(c, e)
			}
			return tiltsTo(0)(c, e)
		}).needing(coverOpenTilt|coverCloseTilt),
		onEntities("cover.set_cover_tilt_position", stores("tilt_position", "current_tilt_position"),
			need("tilt_position", between(0, 100))).needing(coverSetTilt),
	)
}

func movesTo(position int) entityHandler {
	return func(c *call, e *entity) *failure {
		final, passing, from := "open", "opening", 100
		if position == 0 {
			final = "closed"
		}
		if e.value == "closed" {
			from = 0
		}
		var arrived object
		if _, ok := e.attributes["current_position"]; ok {
			from, arrived = int(e.number("current_position")), object{"current_position": position}
		}
		if from == position && e.value == final {
			return nil
		}
		if position < from || position == 0 {
			passing = "closing"
		}
		c.home.travel(e, passing, final, arrived, c.origin)
		return nil
	}
}

// stopMoving leaves a moving cover half open.
func stopMoving(c *call, e *entity) *failure {
	if e.value != "opening" && e.value != "closing" {
		return nil
	}
	if _, ok := e.attributes["current_position"]; ok {
		e.attributes["current_position"] = 50
	}
	return c.set(e, "open", nil)
}

func tiltsTo(position int) entityHandler {
	return func(c *call, e *entity) *failure {
		return c.set(e, e.value, object{"current_tilt_position": position})
	}
}

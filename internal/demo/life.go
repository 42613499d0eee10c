package demo

import (
	"context"
	"strconv"
	"strings"
	"time"
)

// Run brings the home to life until ctx ends: sensors drift, motion trips, the
// guest comes and goes, and covers take a few seconds to move.
func (h *Home) Run(ctx context.Context) {
	h.setRunning(true)
	defer h.setRunning(false)
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for second := 1; ; second++ {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			h.tick(second)
		}
	}
}

// setRunning takes the lock. Whatever is still moving arrives at once.
func (h *Home) setRunning(running bool) {
	h.mu.Lock()
	defer h.unlock()
	h.running = running
	h.runTimers(time.Now().Add(day))
}

// tick takes the lock, and plays one second.
func (h *Home) tick(second int) {
	h.mu.Lock()
	defer h.unlock()
	now := h.now()
	h.runTimers(now)
	every := func(seconds int) bool { return second%seconds == 0 }
	oneIn := func(chances int) bool { return h.random.IntN(chances) == 0 }
	for e := range h.entities.all() {
		if e.value == unavailable {
			continue
		}
		switch domain := e.domain(); {
		case domain == "sensor" && (oneIn(100) || !generated(e) && oneIn(8)):
			h.drift(e)
		case domain == "binary_sensor" && e.attributes["device_class"] == "motion" && (oneIn(25) || e.value == on && oneIn(8)):
			h.update(e, opposite(e.value), nil, byNobody())
		case domain == "climate" && every(20):
			h.regulate(e)
		case domain == "media_player" && e.value == "playing" && every(180):
			h.update(e, e.value, trackAttributes(e, int(e.number("media_track"))+1), byNobody())
		case (domain == "camera" || domain == "image") && every(300):
			e.token = newMediaToken()
			e.showToken()
			h.publish(e, byNobody())
		case domain == "calendar" && every(60):
			e.showNextEvent(now)
			h.publish(e, byNobody())
		case domain == "sun" && every(60):
			value, attributes := sunAt(now)
			h.update(e, value, attributes, byNobody())
		case e.id == "person.guest" && every(240):
			h.comeOrGo(e)
		}
	}
}

// Burst makes count changes of state at once, going round the generated lights
// and sensors that Options.Entities added. It returns the number made, which is
// zero only if there are none of those.
func (h *Home) Burst(count int) (made int) {
	h.mu.Lock()
	defer h.unlock()
	for {
		before := made
		for e := range h.entities.all() {
			if made >= count {
				return made
			}
			if !generated(e) || !h.live(e) {
				continue
			}
			if made++; e.domain() == "sensor" {
				h.update(e, strconv.FormatFloat(18+float64((int(numberOf(e.value)*10+0.5)+1)%60)/10, 'f', 1, 64), nil, byNobody())
				continue
			}
			if e.wake(); e.value == on {
				e.darken()
			}
			h.update(e, opposite(e.value), nil, byNobody())
		}
		if made == before {
			return made
		}
	}
}

func generated(e *entity) bool { return strings.HasPrefix(objectIDOf(e.id), "generated_") }

func opposite(value string) string {
	if value == on {
		return off
	}
	return on
}

// drift moves a reading a little, and back towards its usual level.
func (h *Home) drift(e *entity) {
	reading, isNumber := toNumber(e.value)
	step := map[string]float64{"temperature": 0.1, "humidity": 0.6, "power": 35, "energy": 0.1}[textOf(e.attributes["device_class"])]
	if !isNumber || step == 0 {
		return
	}
	if e.usual == 0 {
		e.usual = reading
	}
	if e.attributes["state_class"] != "total_increasing" {
		reading += step*h.random.NormFloat64() + (e.usual-reading)/10
	} else if h.random.IntN(60) == 0 {
		reading += step
	}
	h.update(e, strconv.FormatFloat(reading, 'f', 1, 64), nil, byNobody())
}

// regulate warms a room while its thermostat heats, and lets it cool otherwise.
func (h *Home) regulate(e *entity) {
	current := e.number("current_temperature")
	if hvacAction(e, e.value) == "heating" {
		current += 0.1
	} else if current > 16 {
		current -= 0.1
	}
	e.attributes["current_temperature"] = decimal(rounded(current, 1))
	h.update(e, e.value, object{"hvac_action": hvacAction(e, e.value)}, byNobody())
}

func (h *Home) comeOrGo(person *entity) {
	value := "home"
	if person.value == value {
		value = "not_home"
	}
	if tracker := h.entities.get(textOf(person.attributes["source"])); tracker != nil {
		h.update(tracker, value, h.whereabouts(value), byNobody())
	}
	h.update(person, value, h.whereabouts(value), byNobody())
	if zone := h.entities.get("zone.home"); zone != nil {
		count, attributes := h.presence()
		h.update(zone, count, attributes, byNobody())
	}
	if door := h.entities.get("binary_sensor.front_door"); door != nil {
		h.travel(door, on, off, nil, byNobody())
	}
}

package demo

import (
	"math"
	"time"
)

const (
	forecastDaily      = 1
	forecastHourly     = 2
	forecastTwiceDaily = 4
)

func weatherServices() []*service {
	return []*service{
		onEntities("weather.get_forecasts", forecast, need("type", oneOf("daily", "hourly", "twice_daily"))).
			needing(forecastDaily, forecastHourly, forecastTwiceDaily).responding(onlyResponse),
	}
}

// forecast varies the present weather by the hour, so that it agrees with itself.
func forecast(c *call, e *entity) *failure {
	feature, step := forecastDaily, day
	switch c.text("type") {
	case "hourly":
		feature, step = forecastHourly, time.Hour
	case "twice_daily":
		feature, step = forecastTwiceDaily, day/2
	}
	if !e.supports([]int{feature}) {
		return fail(codeCoreError, "Weather entity '%s' does not support '%s' forecast", e.id, c.text("type"))
	}
	conditions := []string{"partlycloudy", "cloudy", "rainy", "cloudy", "sunny"}
	rows := make([]object, 7)
	for i := range rows {
		at := time.Now().Truncate(step).Add(time.Duration(i+1) * step)
		hour := int(at.Unix() / 3600)
		condition, rain := conditions[hour/6%len(conditions)], 0.0
		if condition == "rainy" {
			rain = 2.4
		}
		high := e.number("temperature") + 3*math.Sin(float64(hour)/17)
		rows[i] = object{
			"datetime": isoTime(at), "condition": condition,
			"temperature": decimal(rounded(high, 1)), "templow": decimal(rounded(high-4, 1)),
			"precipitation": decimal(rain), "precipitation_probability": 10 + int(30*rain),
		}
	}
	c.response[e.id] = object{"forecast": rows}
	return nil
}

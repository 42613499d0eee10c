package demo

import (
	"math"
	"time"
)

// sunPosition is good to about a degree, which is enough to tell day from night.
func sunPosition(at time.Time) (elevation, azimuth float64) {
	const degree = math.Pi / 180
	declination := -23.44 * degree * math.Cos(2*math.Pi*float64(at.YearDay()+10)/365)
	hourAngle := (15*(at.Sub(at.Truncate(day)).Hours()-12) + longitude) * degree
	sinLatitude, cosLatitude := math.Sincos(latitude * degree)
	elevation = math.Asin(sinLatitude*math.Sin(declination) + cosLatitude*math.Cos(declination)*math.Cos(hourAngle))
	azimuth = math.Atan2(math.Sin(hourAngle), math.Cos(hourAngle)*sinLatitude-math.Tan(declination)*cosLatitude)
	return elevation / degree, azimuth/degree + 180
}

// sunAt gives the state and attributes of sun.sun.
func sunAt(now time.Time) (string, object) {
	isUp := func(at time.Time) bool {
		const horizon = -0.833
		elevation, _ := sunPosition(at)
		return elevation > horizon
	}
	next := func(up bool) string {
		at := now.Truncate(time.Minute).Add(time.Minute)
		for isUp(at) != up || isUp(at.Add(-time.Minute)) == up {
			at = at.Add(time.Minute)
		}
		return isoTime(at)
	}
	elevation, azimuth := sunPosition(now)
	value := "below_horizon"
	if isUp(now) {
		value = "above_horizon"
	}
	return value, object{
		"elevation": rounded(elevation, 2), "azimuth": rounded(azimuth, 2), "rising": azimuth < 180,
		"next_rising": next(true), "next_setting": next(false),
	}
}

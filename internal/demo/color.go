package demo

import (
	"math"
	"strings"
)

// color is a hue in degrees and a saturation in percent.
type color struct{ hue, saturation float64 }

func colorFromRGB(r, g, b float64) color {
	high := max(r, g, b)
	spread := high - min(r, g, b)
	if spread <= 0 {
		return color{}
	}
	sector := 4 + (r-g)/spread
	switch high {
	case r:
		sector = (g - b) / spread
	case g:
		sector = 2 + (b-r)/spread
	}
	return color{math.Mod(60*sector+360, 360), 100 * spread / high}
}

// colorFromXY uses the sRGB matrix, without its gamma.
func colorFromXY(x, y float64) color {
	z := 1 - x - y
	return colorFromRGB(
		max(0, 3.2406*x-1.5372*y-0.4986*z),
		max(0, -0.9689*x+1.8758*y+0.0415*z),
		max(0, 0.0557*x-0.2040*y+1.0570*z))
}

// namedColor gives white for a name that it does not know, as Core does.
func namedColor(name string) color {
	hue, ok := map[string]float64{
		"red": 0, "orange": 39, "yellow": 60, "green": 120, "cyan": 180, "blue": 240, "purple": 300, "magenta": 300,
	}[strings.ToLower(name)]
	if !ok {
		return color{}
	}
	return color{hue, 100}
}

// rgb gives each channel from 0 to 1.
func (c color) rgb() (r, g, b float64) {
	channel := func(offset float64) float64 {
		k := math.Mod(offset+c.hue/60, 6)
		return 1 - c.saturation/100*max(0, min(k, 4-k, 1))
	}
	return channel(5), channel(3), channel(1)
}

func (c color) attributes() object {
	r, g, b := c.rgb()
	x, y, z := 0.4124*r+0.3576*g+0.1805*b, 0.2126*r+0.7152*g+0.0722*b, 0.0193*r+0.1192*g+0.9505*b
	return object{
		"color_mode":        "hs",
		"color_temp_kelvin": nil,
		"hs_color":          []any{decimal(rounded(c.hue, 3)), decimal(rounded(c.saturation, 3))},
		"rgb_color":         []any{math.Round(255 * r), math.Round(255 * g), math.Round(255 * b)},
		"xy_color":          []any{rounded(x/(x+y+z), 3), rounded(y/(x+y+z), 3)},
	}
}

// whiteAttributes shows a colour temperature as an amber that pales as it rises.
func whiteAttributes(kelvin float64) object {
	attributes := color{28, max(0, min(100, (6500-kelvin)/55))}.attributes()
	attributes["color_mode"], attributes["color_temp_kelvin"] = "color_temp", int(kelvin)
	return attributes
}

package template

import (
	"math"
	"slices"

	"latchkey/internal/template/builtin"
	"latchkey/internal/template/py"
)

type point struct{ latitude, longitude float64 }

func homePoint(r *py.Run, function string) point {
	config := host(r).config
	if !config.Located {
		panic(py.Unsupported(function, "the home's place is withheld"))
	}
	return point{config.Latitude, config.Longitude}
}

func (s state) point(r *py.Run) (point, bool) {
	s.read(r)
	latitude, longitude := s.attribute(r, "latitude"), s.attribute(r, "longitude")
	if !py.IsNumber(latitude) || !py.IsNumber(longitude) {
		return point{}, false
	}
	return point{r.Real(latitude), r.Real(longitude)}, true
}

func givenPoint(r *py.Run, latitude, longitude py.Value) (point, bool) {
	y, hasY := r.Float(latitude)
	x, hasX := r.Float(longitude)
	return point{y, x}, hasY && hasX
}

func resolveState(r *py.Run, v py.Value) (state, bool) {
	if py.IsStr(v) {
		return find(r, v)
	}
	return asState(v)
}

func addLocations(l builtin.Library) {
	l.Variadic(global, "distance", distance)
	l.Def(global, "closest(a, b?, c?, /)", closest)
	l.Def(filter, "closest(a, b?, c?, /)", func(r *py.Run, p py.Params) py.Value { return closest(r, slices.Concat(p[1:], p[:1])) })
}

func closest(r *py.Run, p py.Params) (nearest py.Value) {
	from, ok := point{}, true
	switch len(p) {
	case 1:
		from = homePoint(r, "closest")
	case 2:
		var s state
		if s, ok = resolveState(r, p[0]); ok {
			from, ok = s.point(r)
		}
	default:
		from, ok = givenPoint(r, p[0], p[1])
	}
	if !ok {
		return nil
	}
	shortest := math.Inf(1)
	for _, candidate := range r.Items(expand(r, p[len(p)-1])) {
		s, _ := asState(candidate)
		if at, ok := s.point(r); ok {
			if length := metres(r, at, from); length < shortest {
				nearest, shortest = candidate, length
			}
		}
	}
	return nearest
}

func distance(r *py.Run, args py.Args) py.Value {
	args.NoNamed("distance")
	var points []point
	for rest := args.Pos; len(rest) > 0; rest = rest[1:] {
		var s state
		at, ok := point{}, false
		if text, isText := py.AsStr(rest[0]); !isText || isEntityID(text) {
			s, ok = resolveState(r, rest[0])
		}
		if ok {
			at, ok = s.point(r)
		} else if len(rest) > 1 {
			at, ok = givenPoint(r, rest[0], rest[1])
			rest = rest[1:]
		}
		if !ok {
			return nil
		}
		points = append(points, at)
	}
	if len(points) == 0 {
		panic(py.Errorf(py.IndexError, "list index out of range"))
	}
	if len(points) == 1 {
		points = []point{homePoint(r, "distance"), points[0]}
	}
	perMetre := 0.001
	if inch := 0.0254; host(r).config.Miles {
		perMetre = 1 / (inch * 12 * 3 * 1760)
	}
	return metres(r, points[0], points[1]) * perMetre
}

// metres is Vincenty's inverse formula on WGS 84, to the millimetre.
func metres(r *py.Run, a, b point) float64 {
	const major, minor, flattening, radian = 6378137.0, 6356752.314245, 1 / 298.257223563, math.Pi / 180
	sin1, cos1 := math.Sincos(math.Atan((1 - flattening) * math.Tan(a.latitude*radian)))
	sin2, cos2 := math.Sincos(math.Atan((1 - flattening) * math.Tan(b.latitude*radian)))
	apart := (b.longitude - a.longitude) * radian
	lambda := apart
	for range 200 {
		r.Step(4)
		sinL, cosL := math.Sincos(lambda)
		sinS, cosS := math.Hypot(cos2*sinL, cos1*sin2-sin1*cos2*cosL), sin1*sin2+cos1*cos2*cosL
		if a == b || sinS == 0 {
			return 0
		}
		sigma, sinA := math.Atan2(sinS, cosS), cos1*cos2*sinL/sinS
		cosSqA, cosM := 1-sinA*sinA, 0.0
		if cosSqA != 0 {
			cosM = cosS - 2*sin1*sin2/cosSqA
		}
		c, before := flattening/16*cosSqA*(4+flattening*(4-3*cosSqA)), lambda
		lambda = apart + (1-c)*flattening*sinA*(sigma+c*sinS*(cosM+c*cosS*(2*cosM*cosM-1)))
		if math.Abs(lambda-before) < 1e-12 {
			u := cosSqA * (major*major - minor*minor) / (minor * minor)
			scale, bend := 1+u/16384*(4096+u*(u*(320-175*u)-768)), u/1024*(256+u*(u*(74-47*u)-128))
			less := bend * sinS * (cosM + bend/4*(cosS*(2*cosM*cosM-1)-bend/6*cosM*(4*sinS*sinS-3)*(4*cosM*cosM-3)))
			return py.Round(minor*scale*(sigma-less)/1000, 6) * 1000
		}
	}
	panic(py.NotImplemented("distance between opposite points"))
}

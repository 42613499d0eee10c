package builtin

import (
	"math"
	"math/big"

	"latchkey/internal/template/libm"
	"latchkey/internal/template/py"
)

func domainError() *py.Error { return py.Errorf(py.ValueError, "math domain error") }

func addMath(l Library) {
	l.Globals["e"], l.Globals["pi"], l.Globals["tau"] = math.E, math.Pi, 2*math.Pi
	for name, f := range map[string]func(float64) float64{
		"sin": libm.Sin, "cos": libm.Cos, "tan": libm.Tan, "asin": libm.Asin, "acos": libm.Acos, "atan": libm.Atan, "sqrt": math.Sqrt,
	} {
		l.Def(Global|Filter, name+"(value, default?)", func(r *run, p params) value {
			r.Step(py.CostOfLibm)
			return orDefault(r, name, p, 1, func() value {
				x := toFloat(r, p[0])
				if (name == "sin" || name == "cos" || name == "tan") && finite(x) && math.Abs(x) > libm.MaxAngle {
					panic(py.NotImplemented(name + " of so large an angle"))
				}
				y := f(x)
				if math.IsNaN(y) && !math.IsNaN(x) {
					panic(domainError())
				}
				return y
			})
		})
	}
	l.Def(Global|Filter, "log(value, base?, default?)", logarithm)
	l.Def(Global|Filter, "atan2(y, x?, default?)", func(r *run, p params) value {
		point := py.List{p[0], p.Or(1, nil)}
		if py.IsList(p[0]) || py.IsTuple(p[0]) {
			if point = r.Unpack(p[0], 2); p.Has(1) && !p.Has(2) {
				p = params{p[0], nil, p[1]}
			}
		}
		r.Step(py.CostOfLibm)
		return orDefault(r, "atan2", p, 2, func() value { return libm.Atan2(toFloat(r, point[0]), toFloat(r, point[1])) })
	})
	for name, op := range map[string]byte{"and": '&', "or": '|', "xor": '^'} {
		l.Def(Global|Filter, "bitwise_"+name+"(first_value, second_value)", func(r *run, p params) value { return r.Bitwise(op, p[0], p[1]) })
	}
	for name, op := range map[string]func(*run, value, value) value{"add": (*run).Add, "multiply": (*run).Mul} {
		l.Def(Filter, name+"(value, amount, default?)", func(r *run, p params) value {
			return orDefault(r, name, p, 2, func() value { return op(r, toFloat(r, p[0]), p[1]) })
		})
	}
	l.Def(Filter, "abs(x, /)", func(r *run, p params) value { return r.Abs(p[0]) })
	l.Def(Filter, "round(value, precision?, method?, default?)", func(r *run, p params) value {
		return orDefault(r, "round", p, 3, func() value { return round(r, p[0], p.Or(1, 0), p.Or(2, nil)) })
	})
	l.Def(Global|Filter, "clamp(value, min_value, max_value)", func(r *run, p params) value {
		return clamp(toFloat(r, p[0]), toFloat(r, p[1]), toFloat(r, p[2]))
	})
	l.Def(Global|Filter, "wrap(value, min_value, max_value)", func(r *run, p params) value {
		x, low, high := toFloat(r, p[0]), toFloat(r, p[1]), toFloat(r, p[2])
		if high-low == 0 {
			return low
		}
		if _, rest := py.FloatDivMod(x-low, high-low); r.Oldest || !(high > low && rest+low >= high) {
			return rest + low
		}
		return low
	})
	l.Def(Global|Filter, "remap(value, in_min, in_max, out_min, out_max, *, steps?, edges?)", remap)
}

func logarithm(r *run, p params) value {
	base, ok := tryFloat(r, p.Or(1, math.E))
	if !ok || base == 1 && !r.Oldest {
		return fallback(r, "log", p[0], p, 2)
	}
	r.Step(2 * py.CostOfLibm)
	return orDefault(r, "log", p, 2, func() value {
		x := toFloat(r, p[0])
		if x <= 0 || base <= 0 {
			panic(domainError())
		}
		return r.Div(libm.Log(x), libm.Log(base))
	})
}

func round(r *run, input, precision, method value) value {
	if n, ok := py.AsInt(precision); !ok || n < 0 || n > 15 {
		toFloat(r, r.Pow(10, precision)) // Core starts with this, whatever the method
	}
	x := toFloat(r, input)
	var rounded value
	switch name, _ := py.AsStr(method); name {
	case "ceil", "floor":
		scale, toWhole := toFloat(r, r.Pow(10, precision)), math.Floor
		if name == "ceil" {
			toWhole = math.Ceil
		}
		rounded = r.Div(py.Truncate(toWhole(x*scale)), scale)
	case "half":
		rounded = r.Div(py.Truncate(math.RoundToEven(x*2)), 2)
	default:
		rounded = py.Round(x, r.Index(precision))
	}
	if r.Equal(precision, 0) {
		return py.Truncate(rounded)
	}
	return rounded
}

// clamp is Python's max(low, min(high, x)), which Go's differs from for nan and zeros.
func clamp(x, low, high float64) float64 {
	if x < high {
		high = x
	}
	if high > low {
		return high
	}
	return low
}

func remap(r *run, p params) value {
	x, inLow, inHigh, outLow, outHigh := toFloat(r, p[0]), toFloat(r, p[1]), toFloat(r, p[2]), toFloat(r, p[3]), toFloat(r, p[4])
	edges, _ := py.AsStr(p.Or(6, nil))
	size := inHigh - inLow
	switch edges {
	case "clamp":
		x = clamp(x, inLow, inHigh)
	case "wrap":
		x = r.Real(r.Mod(x-inLow, size)) + inLow
	case "mirror":
		period := r.Real(py.Truncate(math.Floor(r.Real(r.Div(x-inLow, size)))))
		within := x - inLow - float64(period*size)
		if math.Mod(period, 2) != 0 || r.Oldest && period < 0 {
			within = size - within
		}
		x = inLow + within
	}
	stepped := r.Compare(">", p.Or(5, 0), 0)
	if !stepped && inLow == outLow && inHigh == outHigh {
		return x
	}
	share := r.Real(r.Div(x-inLow, size))
	if stepped {
		share = r.Real(r.Div(py.Truncate(math.RoundToEven(share*r.Real(p[5]))), p[5]))
	}
	result := outLow + float64(share*(outHigh-outLow))
	if edges == "clamp" && !r.Oldest {
		return clamp(result, min(outLow, outHigh), max(outLow, outHigh))
	}
	return result
}

func addStatistics(l Library) {
	for name, f := range map[string]func(*run, py.List) value{"average": mean, "median": median, "statistical_mode": mode} {
		l.Variadic(Global|Filter, name, func(r *run, args py.Args) (result value) {
			var otherwise params
			if given, ok := args.Take("default"); ok {
				otherwise = params{given}
			}
			args.NoNamed(name)
			data := value(py.Tuple(args.Pos))
			if len(args.Pos) < 2 || py.IsList(args.Pos[0]) || py.IsTuple(args.Pos[0]) || name != "statistical_mode" && py.IsIterable(args.Pos[0]) {
				if len(args.Pos) == 0 || !py.IsIterable(args.Pos[0]) {
					panic(py.Errorf(py.TypeError, "%s expected a list or several arguments", name))
				}
				data, otherwise = args.Pos[0], append(otherwise, args.Pos[1:]...)
			}
			if r.Try(func() {
				if items := r.Items(data); len(items) > 0 {
					result = f(r, items)
				} else {
					panic(py.Errorf(py.TypeError, "no data"))
				}
			}, py.TypeError) {
				return result
			}
			return fallback(r, name, py.Tuple(args.Pos), otherwise, 0)
		})
	}
}

// mean sums exactly, as math.fsum does.
func mean(r *run, items py.List) value {
	const wholeRangeOfFloats = 2200
	sum := new(big.Float).SetPrec(wholeRangeOfFloats)
	for _, item := range items {
		if r.Step(4); !finite(r.Real(item)) {
			panic(py.NotImplemented("average of inf or nan"))
		}
		sum.Add(sum, big.NewFloat(r.Real(item)))
	}
	total, _ := sum.Float64()
	return total / float64(len(items))
}

func median(r *run, items py.List) value {
	items = r.Sorted(items, func(v value) value { return v }, false)
	if middle := len(items) / 2; len(items)%2 == 0 {
		return r.Div(r.Add(items[middle-1], items[middle]), 2)
	}
	return items[len(items)/2]
}

func mode(r *run, items py.List) value {
	counts := py.NewDict()
	for _, item := range items {
		count, _ := counts.Get(r, item)
		n, _ := py.AsInt(count)
		counts.Set(r, item, n+1)
	}
	return r.Item(extreme(r, ">", params{counts.Pairs(r), true, 1}), 0)
}

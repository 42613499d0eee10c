package template

import "testing"

func BenchmarkRender(b *testing.B) {
	home := newHome(b, 5000)
	for name, source := range map[string]string{
		"one state":       "{{ states('sensor.s1') | float(0) | round(1) }}",
		"5000 states":     "{{ states | selectattr('state', 'eq', 'on') | list | count }}",
		"5000 attributes": "{{ states.sensor | selectattr('attributes.device_class', 'eq', 'power') | list | count }}",
	} {
		compiled, err := Compile(source)
		if err != nil {
			b.Fatal(err)
		}
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := compiled.Render(b.Context(), home, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

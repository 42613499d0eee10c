package metrics

import "github.com/prometheus/client_golang/prometheus"

// series takes the figures of one scrape. A label, if there is one, is a name and then a value.
type series chan<- prometheus.Metric

func (s series) gauge(name, help string, value int, label ...string) {
	s.add(prometheus.GaugeValue, name, help, float64(value), label)
}

func (s series) counter(name, help string, value int64, label ...string) {
	s.add(prometheus.CounterValue, name, help, float64(value), label)
}

func (s series) add(kind prometheus.ValueType, name, help string, value float64, label []string) {
	names, values := label[:len(label)/2], label[len(label)/2:]
	s <- prometheus.MustNewConstMetric(prometheus.NewDesc("latchkey_"+name, help, names, nil), kind, value, values...)
}

// collect is a collector that describes nothing beforehand, so that its function runs once.
type collect func(series)

func (collect) Describe(chan<- *prometheus.Desc) {}

func (c collect) Collect(to chan<- prometheus.Metric) { c(to) }

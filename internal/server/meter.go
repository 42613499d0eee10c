package server

import (
	"strconv"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

func newDurations() *prometheus.HistogramVec {
	return prometheus.NewHistogramVec(prometheus.HistogramOpts{
		Name:    "latchkey_request_duration_seconds",
		Help:    "Time taken to answer HTTP requests, apart from sockets and streams.",
		Buckets: []float64{0.0001, 0.0005, 0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10},
	}, []string{"door", "status"})
}

// Durations collects how long the routes of each door take.
func (s *Server) Durations() prometheus.Collector { return s.durations }

// meter looks up a door's series for each class of status once.
type meter struct {
	all     *prometheus.HistogramVec
	door    string
	classes [6]struct {
		once   sync.Once
		series prometheus.Observer
	}
}

func (m *meter) observe(status int, took time.Duration) {
	hundreds := min(status/100, len(m.classes)-1)
	class := &m.classes[hundreds]
	class.once.Do(func() { class.series = m.all.WithLabelValues(m.door, strconv.Itoa(hundreds)+"xx") })
	class.series.Observe(took.Seconds())
}

package query

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"

	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/wire"
)

// Metrics is for Core's own, in the text form of Prometheus. A narrow caller gets the
// series of its entities, and of their areas and floors, but none about Core's process.
var Metrics = either(WithoutLinkTokens, filterFunc(func(a *asking) rewrite {
	visible := map[string]func(string) bool{"entity": a.knows(Entities)}
	a.look(func(house *mirror.House) {
		for _, kind := range []mirror.Kind{mirror.Areas, mirror.Floors} {
			visible[string(kind)] = redact.In(redact.VisibleRows(house, a.caller.Access, kind))
		}
	})
	return func(text wire.Raw) wire.Raw {
		kept, err := filterMetrics(wire.WithoutLinkTokens(text), visible, a.knows(mentions))
		a.err = cmp.Or(a.err, err)
		return kept
	}
}))

// filterMetrics takes, for each label that holds an id, what says whether the id is visible.
// mentionable judges the text of every label.
func filterMetrics(text []byte, visible map[string]func(id string) bool, mentionable func(name string) bool) ([]byte, error) {
	parser := expfmt.NewTextParser(model.UTF8Validation)
	families, err := parser.TextToMetricFamilies(bytes.NewReader(text))
	if err != nil {
		return nil, fmt.Errorf("read Core's metrics: %w", err)
	}
	var kept bytes.Buffer
	for _, name := range slices.Sorted(maps.Keys(families)) {
		family, subject := families[name], "entity"
		for _, place := range []string{"area", "floor"} {
			if strings.HasSuffix(name, place+"_info") {
				subject = place
			}
		}
		family.Metric = slices.DeleteFunc(family.GetMetric(), func(series *dto.Metric) bool { return !showsSeries(series, subject, visible, mentionable) })
		if len(family.GetMetric()) == 0 {
			continue
		}
		if _, err := expfmt.MetricFamilyToText(&kept, family); err != nil {
			return nil, fmt.Errorf("write the metric %s: %w", name, err)
		}
	}
	return kept.Bytes(), nil
}

// showsSeries is true when the series has the label subject, and no label names anything hidden.
func showsSeries(series *dto.Metric, subject string, visible map[string]func(id string) bool, mentionable func(name string) bool) bool {
	hasSubject := false
	for _, label := range series.GetLabel() {
		name, value := label.GetName(), label.GetValue()
		if value == "" {
			continue
		}
		if shown := visible[name]; shown != nil && !shown(value) {
			return false
		}
		if quoted := wire.Marshal(value); !bytes.Equal(wire.Conceal(quoted, mentionable), quoted) {
			return false
		}
		hasSubject = hasSubject || name == subject
	}
	return hasSubject
}

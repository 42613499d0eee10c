package render

import (
	"maps"
	"slices"

	"latchkey/internal/home/feed"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/template"
	"latchkey/internal/wire"
)

// maxKeptBytes bounds the names that a live template keeps. One that read more follows everything.
const maxKeptBytes = 32 << 10

// following is a live template's subscription to the feed. It only grows, so that it is seldom made anew.
type following struct {
	subscription    *feed.Subscription
	access          *policy.Access
	entities        map[string]bool
	all, registries bool
}

func weigh(sets ...map[string]bool) (bytes int) {
	const perName = 32
	for _, set := range sets {
		for name := range set {
			bytes += len(name) + perName
		}
	}
	return bytes
}

func bounded(reads template.Reads) template.Reads {
	if weigh(reads.Entities, reads.Domains, reads.CountedDomains) > maxKeptBytes {
		return template.Reads{All: true, Registries: reads.Registries, Time: reads.Time}
	}
	return reads
}

// widen makes f cover what was read, and reports whether it did not before.
func (f *following) widen(reads template.Reads) (grew bool) {
	all := reads.All || reads.CountedAll || len(reads.Domains)+len(reads.CountedDomains) > 0
	grew = f.subscription == nil || all && !f.all || reads.Registries && !f.registries
	f.all, f.registries = f.all || all, f.registries || reads.Registries
	for id := range reads.Entities {
		if !f.all && !f.entities[id] && policy.IsEntityID(id) {
			if f.entities == nil {
				f.entities = map[string]bool{}
			}
			f.entities[id], grew = true, true
		}
	}
	if f.all = f.all || weigh(f.entities) > maxKeptBytes; f.all {
		f.entities = nil
	}
	return grew
}

// takeUp tells the feed of a new grant.
func (f *following) takeUp(access *policy.Access) {
	if f.subscription != nil && f.access != access {
		f.subscription.Refresh()
	}
	f.access = access
}

func (f *following) end() {
	if f.subscription != nil {
		f.subscription.Close()
	}
	*f = following{}
}

// follow subscribes to what was read, and reports whether any of it was not followed already.
func (l *live) follow(reads template.Reads) bool {
	f := &l.following
	if !f.widen(bounded(reads)) {
		return false
	}
	heard := []string{mirror.ConfigUpdated}
	if f.registries {
		for _, kind := range mirror.Kinds() {
			heard = append(heard, kind.EventType())
		}
	}
	watch := feed.Watch{
		Access: l.watch.Access, OnStart: func() {}, Entities: slices.Collect(maps.Keys(f.entities)),
		Hears:   func(eventType string) bool { return slices.Contains(heard, eventType) },
		OnEvent: func(wire.Raw) { l.alarm.ringInTime() },
	}
	if f.all || len(f.entities) > 0 {
		watch.OnChange = func(change *wire.Change) { l.alarm.onChange(change.ID(), change.Old == nil || change.New == nil) }
	}
	if f.subscription != nil {
		f.subscription.Close()
	}
	f.subscription = l.renderer.feed.Subscribe(l.caller, watch)
	return true
}

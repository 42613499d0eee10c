package mirror

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"latchkey/internal/home/internal/hass"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Core logs an error for each try that fails, so tries become rare.
const firstDescribeRetry, lastDescribeRetry = time.Second, 30 * time.Second

// described is what Core says of its settings and services. A part is nil if it
// was not asked for, or was refused. No state waits for these or needs them.
type described struct {
	config, serviceList        wire.Raw
	services                   map[string]*policy.Service
	configError, servicesError error
}

// descriptions is what a link has to learn of those. Mirror.mu guards it.
type descriptions struct {
	// first is what the link began with.
	first            described
	config, services bool
	notices          []wire.Event
	// next is closed when what is stale now has been asked for, and current when what is being asked for has.
	next, current chan struct{}
	wake          chan struct{}
}

// note reports whether the event is a notice about settings or services.
func (d *descriptions) note(event wire.Event) bool {
	switch event.Type {
	case ServiceRegistered, ServiceRemoved:
		d.services = true
	case ComponentLoaded, ConfigUpdated:
		d.config = true
	default:
		return false
	}
	d.notices = append(d.notices, event)
	signal(d.wake)
	return true
}

// fetchDescriptions fails only when Core does not answer at all.
func fetchDescriptions(ctx context.Context, socket *hass.Socket, config, services bool) (d described, err error) {
	ctx, cancel := context.WithTimeout(ctx, fetchTimeout)
	defer cancel()
	get := func(command string) (wire.Raw, error) {
		result, failure := socket.Command(ctx, hass.Command{"type": command})
		if failure == nil {
			return result.Clone(), nil
		}
		if errors.Is(failure, context.Canceled) || socket.Err() != nil {
			err = failure
		}
		return nil, fmt.Errorf("%s: %w", command, failure)
	}
	if config {
		d.config, d.configError = get("get_config")
	}
	if services {
		if d.serviceList, d.servicesError = get("get_services"); d.servicesError == nil {
			d.services = parseServices(d.serviceList)
		}
	}
	return d, err
}

// describe takes the parts that Core gave, and keeps the last that it gave of the others.
func (h *House) describe(d described) {
	if d.config != nil {
		h.Config, h.Site = d.config, parseSite(d.config)
	}
	if d.serviceList != nil {
		h.ServiceList, h.Services = d.serviceList, d.services
	}
	if d.config != nil || d.configError != nil {
		h.configError = d.configError
	}
	if d.serviceList != nil || d.servicesError != nil {
		h.servicesError, h.ServicesMissing = d.servicesError, d.servicesError != nil
	}
}

// A Lack is something that Core will not give, and that the mirror goes on without.
type Lack struct {
	// Part is "services" or "config".
	Part    string
	Message string
}

// Lacks returns what Core refuses at the moment.
func (h *House) Lacks() (lacks []Lack) {
	if h.servicesError != nil {
		lacks = append(lacks, Lack{"services", fmt.Sprintf("Home Assistant fails to list its services (%v). States and subscriptions work, but a "+
			"service that it has not listed before cannot be called. A fault in one integration's services.yaml can do this: "+
			"see Home Assistant's log. Latchkey keeps trying.", h.servicesError)})
	}
	if h.configError != nil {
		lacks = append(lacks, Lack{"config", fmt.Sprintf("Home Assistant fails to give its settings (%v), so the last that it gave are shown. "+
			"Latchkey keeps trying.", h.configError)})
	}
	return lacks
}

// keepDescribed follows Core's settings and services, and asks again for what it refuses.
func (m *Mirror) keepDescribed(ctx context.Context, l *link) error {
	var delay time.Duration
	for {
		m.mu.RLock()
		lacks := m.house.Lacks()
		m.mu.RUnlock()
		var retry <-chan time.Time
		if len(lacks) == 0 {
			delay = 0
		} else {
			if delay == 0 {
				m.logger.Warn(lacks[0].Message)
			}
			delay = min(max(2*delay, firstDescribeRetry), lastDescribeRetry)
			retry = time.After(delay)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-l.descriptions.wake:
		case <-retry:
		}
		if err := m.redescribe(ctx, l); err != nil {
			return err
		}
	}
}

func (m *Mirror) redescribe(ctx context.Context, l *link) error {
	h, d := m.house, &l.descriptions
	m.mu.Lock()
	config, services, notices := d.config || h.configError != nil, d.services || h.servicesError != nil, d.notices
	done := d.next
	d.config, d.services, d.notices, d.current, d.next = false, false, nil, done, make(chan struct{})
	m.mu.Unlock()

	now, err := fetchDescriptions(ctx, l.socket, config, services)
	if err != nil {
		return err
	}
	m.cataloguing.Lock()
	defer m.cataloguing.Unlock()
	if now.config != nil && !bytes.Equal(now.config, h.Config) {
		if err := m.onCatalog(ctx, catalogOf(h.Registries, now.config)); err != nil {
			return fmt.Errorf("remembering the home's settings: %w", err)
		}
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	h.describe(now)
	if len(notices) > 0 || now.config != nil || now.serviceList != nil {
		m.announce(Update{Notices: notices, wide: true}, nil)
	}
	d.current = nil
	close(done)
	return nil
}

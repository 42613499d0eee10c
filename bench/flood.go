//go:build linux

package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"latchkey/internal/gateway"
	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
)

const (
	flooders      = 64
	validInterval = 2 * time.Millisecond
)

// flood is a kind of wrong request, and the refusals that it may get.
type flood struct {
	name, method, path, body, token string
	refusals                        []int
	// roams makes each request from a new loopback address, so that no lock on an address stops it.
	roams bool

	p99, rate samples
}

func wrongPasswords(name string, roams bool) *flood {
	return &flood{
		name: name, method: http.MethodPost, path: "/api/v1/auth/login", body: `{"username":"%s","password":"not the password"}`,
		refusals: []int{http.StatusUnauthorized, http.StatusTooManyRequests, http.StatusServiceUnavailable}, roams: roams,
	}
}

func (s *stand) flood(ctx context.Context) error {
	err := s.withData(ctx, func(data *gateway.Data) error {
		_, err := data.Accounts.Create(ctx, gateway.Operator(), account.Profile{Username: "owner", GivenRole: policy.RoleAdmin}, rand.Text())
		return err
	})
	if err != nil {
		return err
	}
	wrongToken := s.narrow.Token.KeyID + "." + strings.Repeat("0", 32)
	floods := []*flood{
		{name: "wrong tokens", method: http.MethodGet, path: "/api/states", token: wrongToken, refusals: []int{http.StatusUnauthorized}},
		wrongPasswords("wrong passwords", false),
		wrongPasswords("wrong passwords, new addresses", true),
	}
	var quiet samples
	err = s.serve(ctx, "flood", func(p *process) error {
		valid := endpoint{p.url, s.narrow.Wire}
		measures := []func() error{func() error { return s.validTail(ctx, valid, &quiet) }}
		for _, f := range floods {
			measures = append(measures, func() error {
				return f.during(ctx, p.url, func() error { return s.validTail(ctx, valid, &f.p99) })
			})
		}
		return s.inTurn(measures...)
	})
	if err != nil {
		return err
	}
	s.report.section("The p99 of valid reads, while %d clients send wrong credentials", flooders)
	s.report.figure("With no flood", quiet, "ms")
	for _, f := range floods {
		s.report.figure("With "+f.name, f.p99, "ms")
		s.report.figure("  refusals", f.rate, "/s")
		s.report.judge("  "+f.name+" / none", f.p99.over(quiet), "x", atMost(3))
	}
	return nil
}

// validTail reads one state again and again, with a pause between, and adds the p99.
func (s *stand) validTail(ctx context.Context, at endpoint, into *samples) error {
	pause(ctx, leadIn) // A flood gets going, or the last one drains.
	now := time.Now()
	return readSteadily(ctx, at, "/api/states/"+followedID(7), validInterval, now, now.Add(s.span), into)
}

// during floods url while measure runs. Each client asks again as soon as it is refused.
func (f *flood) during(ctx context.Context, url string, measure func() error) error {
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: flooders, DisableKeepAlives: f.roams, DialContext: f.dial}}
	defer client.CloseIdleConnections()
	flooding, stop := context.WithCancel(ctx)
	defer stop()
	var senders errgroup.Group
	var refused atomic.Int64
	for range flooders {
		senders.Go(func() error {
			for {
				// Under one name, the lock on that account would spare the hashing.
				body := strings.Replace(f.body, "%s", strings.ToLower(rand.Text()), 1)
				status, reply, err := exchange(flooding, client, f.method, endpoint{url, f.token}, f.path, body)
				if flooding.Err() != nil {
					return nil //nolint:nilerr // The last request is cut off.
				}
				if err != nil || !slices.Contains(f.refusals, status) {
					return fmt.Errorf("%s got %d %s (%w)", f.name, status, reply, err)
				}
				refused.Add(1)
			}
		})
	}
	began := time.Now()
	err := measure()
	f.rate.add(float64(refused.Load()) / time.Since(began).Seconds())
	stop()
	if sendErr := senders.Wait(); sendErr != nil {
		return sendErr
	}
	return err
}

func (f *flood) dial(ctx context.Context, network, address string) (net.Conn, error) {
	var dialer net.Dialer
	if f.roams {
		var random [3]byte
		_, _ = rand.Read(random[:])
		dialer.LocalAddr = &net.TCPAddr{IP: net.IPv4(127, 1+random[0]%250, random[1], random[2])}
	}
	return dialer.DialContext(ctx, network, address)
}

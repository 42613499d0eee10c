//go:build linux

// Bench measures Latchkey beside Home Assistant Core and a bare Go server, in one
// run on loopback. docs/performance.md describes the method.
//
// It fails on a wrong or missing reply. A missed target is only reported.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

// patience bounds the whole run.
const patience = 45 * time.Minute

// run is what all parts share.
type run struct {
	rounds int
	// span is how long one round of a steady load lasts.
	span     time.Duration
	profiles string

	dir, binary string
	report      report
	stand       *stand
}

type part struct {
	name    string
	measure func(*run, context.Context) error
}

func parts() []part {
	return []part{
		{"state", onStand((*stand).readOne)},
		{"states", onStand((*stand).readAll)},
		{"templates", onStand((*stand).templates)},
		{"burst", onStand((*stand).burst)},
		{"steady", onStand((*stand).steady)},
		{"call", onStand((*stand).call)},
		{"memory", onStand((*stand).memory)},
		{"core", onStand((*stand).workOfCore)},
		{"disk", onStand((*stand).disk)},
		{"flood", onStand((*stand).flood)},
		{"neighbours", (*run).neighbours},
		{"scale", (*run).scale},
	}
}

func main() {
	if len(os.Args) > 1 && os.Args[1] == bareCommand {
		exitOn(serveBare(os.Args[2]))
	}
	var r run
	var names []string
	for _, p := range parts() {
		names = append(names, p.name)
	}
	flag.IntVar(&r.rounds, "rounds", 5, "how often to measure each figure")
	flag.DurationVar(&r.span, "span", 3*time.Second, "how long a round of steady load lasts, in whole seconds")
	flag.StringVar(&r.profiles, "profiles", "", "a folder for the CPU and heap profile of each gateway that runs")
	only := flag.String("only", strings.Join(names, ","), "the parts to run")
	flag.Parse()

	wanted := strings.Split(*only, ",")
	for _, name := range wanted {
		if !slices.Contains(names, name) {
			exitOn(fmt.Errorf("there is no part %q; choose from %s", name, strings.Join(names, ", ")))
		}
	}
	if r.rounds < 1 || r.span < time.Second || r.span%time.Second != 0 || flag.NArg() > 0 {
		exitOn(errors.New("-rounds is at least 1, -span is whole seconds, and there are no other arguments"))
	}
	exitOn(r.all(wanted))
}

func exitOn(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (r *run) all(wanted []string) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if r.dir, err = os.MkdirTemp("", "latchkey-bench-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, r.closeStand(), os.RemoveAll(r.dir)) }()
	if err := r.build(ctx); err != nil {
		return err
	}

	r.report = report{out: os.Stdout}
	fmt.Printf("%s, %d cores, %s. Medians of %d rounds, with the least and the most.\n", processorName(), runtime.NumCPU(), runtime.Version(), r.rounds)
	for _, p := range parts() {
		if !slices.Contains(wanted, p.name) {
			continue
		}
		if err := p.measure(r, ctx); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
	}
	r.report.summarize()
	return nil
}

// inTurn takes each measure once a round, so that a slow spell of the machine falls on all alike.
func (r *run) inTurn(measures ...func() error) error {
	for range r.rounds {
		for _, measure := range measures {
			if err := measure(); err != nil {
				return err
			}
		}
	}
	return nil
}

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}

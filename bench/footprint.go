//go:build linux

package main

import (
	"context"
	"fmt"
	"os"
	"syscall"
	"time"
)

// restTime is how long a gateway is left alone before it counts as at rest.
const restTime = 5 * time.Second

func (s *stand) memory(ctx context.Context) error {
	var core, rest, withSockets, peak samples
	err := s.inTurn(func() error {
		return s.serve(ctx, "memory", func(p *process) error {
			pause(ctx, restTime)
			core.add(pid(s.core.PID()).residentMiB())
			rest.add(p.pid().residentMiB())
			return following(ctx, endpoint{p.url, s.narrow.Wire}, subscribers, func(c *crowd) error {
				if _, err := s.deliverSteadily(ctx, c, s.span); err != nil {
					return err
				}
				withSockets.add(p.pid().residentMiB())
				_, err := s.deliverBurst(ctx, c)
				peak.add(p.pid().peakMiB())
				return err
			})
		})
	})
	if err != nil {
		return err
	}
	s.report.section("Resident memory")
	s.report.figure("Core", core, "MiB")
	s.report.judge("Latchkey at rest", rest, "MiB", atMost(40))
	s.report.judge(fmt.Sprintf("With %d sockets that follow changes", subscribers), withSockets, "MiB", atMost(100))
	s.report.judge("Its peak, after a burst to them", peak, "MiB", atMost(100))
	return nil
}

// idleTime is longer than the audit log's round of pruning.
const idleTime = 65 * time.Second

func (s *stand) disk(ctx context.Context) error {
	return s.serve(ctx, "disk", func(p *process) error {
		pause(ctx, restTime)
		s.report.section("Disk writes, measured once")
		var idleCPU time.Duration
		err := s.judgeWrites(p, fmt.Sprintf("Idle for %.0f s", idleTime.Seconds()), func() (err error) {
			idleCPU, err = p.pid().cpuDuring(func() error {
				pause(ctx, idleTime)
				return ctx.Err()
			})
			return err
		})
		if err != nil {
			return err
		}
		s.report.figure("Its share of a core meanwhile", samples{100 * idleCPU.Seconds() / idleTime.Seconds()}, "%")
		return s.judgeWrites(p, fmt.Sprintf("Reading at full speed for %s", s.span), func() error {
			_, err := s.load(ctx, endpoint{p.url, s.narrow.Wire}, "/api/states/"+followedID(7), 1, s.span)
			pause(ctx, 2*time.Second) // What is queued is written each second.
			return err
		})
	})
}

// judgeWrites also looks at the files, since the kernel counts no write to a page that is dirty already.
func (s *stand) judgeWrites(p *process, name string, during func() error) error {
	before, began := p.pid().bytesToDisk(), time.Now()
	if err := during(); err != nil {
		return err
	}
	files, err := os.ReadDir(s.dataDir)
	if err != nil {
		return err
	}
	changed := 0.0
	for _, file := range files {
		if info, err := file.Info(); err != nil || changeTime(info).After(began) {
			changed++
		}
	}
	s.report.judge(name+": written", samples{p.pid().bytesToDisk() - before}, "bytes", atMost(0))
	s.report.judge(name+": changed", samples{changed}, "files", atMost(0))
	return nil
}

// changeTime also moves with a file's owner or mode.
func changeTime(info os.FileInfo) time.Time {
	return time.Unix(info.Sys().(*syscall.Stat_t).Ctim.Unix())
}

//go:build profile

package main

import (
	"errors"
	"os"
	"runtime/pprof"
)

// profile records the whole run, for make bench BENCHFLAGS='-profiles DIR'.
// The heap is as the last collection found it. Without a prefix it records nothing.
func profile() (finish func()) {
	prefix := os.Getenv("PROFILE_PREFIX")
	if prefix == "" {
		return func() {}
	}
	cpu, cpuErr := os.Create(prefix + ".cpu")
	heap, heapErr := os.Create(prefix + ".heap")
	err := errors.Join(cpuErr, heapErr, pprof.StartCPUProfile(cpu))
	return func() {
		pprof.StopCPUProfile()
		if err := errors.Join(err, pprof.WriteHeapProfile(heap), cpu.Close(), heap.Close()); err != nil {
			say("latchkey: the profiles are not whole: %v", err)
		}
	}
}

// Package port reserves loopback ports for programs that must be told their
// port in advance. Whatever can report its address should listen on port 0 instead.
package port

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"testing"
)

// These are below the range that systems hand out by themselves, so no other socket gets one by chance.
const first, count = 20000, 12000

// Reserve returns a TCP port of 127.0.0.1 that is free. No other call, in any
// process, gets it before release, even while nothing listens there.
func Reserve() (number int, release func(), err error) {
	for range 100 {
		number = first + rand.IntN(count)
		if release, err = claim(number); err == nil {
			return number, release, nil
		}
	}
	return 0, nil, fmt.Errorf("find a free port: %w", err)
}

// For reserves a port until the test ends.
func For(t testing.TB) int {
	t.Helper()
	number, release, err := Reserve()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(release)
	return number
}

// claim uses the UDP port of the same number as a lock, which the system lifts if the process dies.
func claim(number int) (release func(), err error) {
	address := fmt.Sprint("127.0.0.1:", number)
	lock, err := net.ListenPacket("udp", address)
	if err != nil {
		return nil, err
	}
	probe, err := net.Listen("tcp", address)
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	probe.Close()
	return func() { lock.Close() }, nil
}

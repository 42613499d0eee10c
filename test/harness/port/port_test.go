package port

import (
	"fmt"
	"net"
	"testing"

	"latchkey/test/harness/verify"
)

func TestAReservedPortIsFreeAndGoesToNobodyElse(t *testing.T) {
	number := For(t)
	if _, err := claim(number); err == nil {
		t.Error("it was claimed twice")
	}
	listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", number))
	verify.NoError(t, err)
	listener.Close()
}

func TestAPortInUseIsPassedOver(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	verify.NoError(t, err)
	defer listener.Close()
	if _, err := claim(listener.Addr().(*net.TCPAddr).Port); err == nil {
		t.Error("it was claimed")
	}
}

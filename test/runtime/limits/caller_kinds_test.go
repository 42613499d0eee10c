package limits

import (
	"net"
	"net/http"
	"os/exec"
	"strings"
	"testing"

	"latchkey/test/harness/verify"
)

// slowPreviews fills a caller's room for request bodies, which is the cheapest limit to reach.
func slowPreviews(t *testing.T, caller peer) {
	t.Helper()
	times(t, 32, func() (net.Conn, error) { return slowPreview(caller) })
}

func slowPreview(caller peer) (net.Conn, error) {
	return caller.slowPost("/api/v1/grants/preview", 2<<20)
}

const noRoomForBodies = "64 MiB of request bodies"

func TestAPersonIsOneCallerAcrossSessions(t *testing.T) {
	const password = "a long enough password"
	p := start(t, newCore(t))
	signIn := func(username string) string {
		var session struct{ Token string }
		verify.NoError(t, p.client("").JSON(t.Context(), http.MethodPost, "/api/v1/auth/login", object{"username": username, "password": password}, &session))
		return session.Token
	}
	for _, username := range []string{"owner", "other"} {
		add := exec.Command(binary, "user-add", "--username", username, "--role", "admin", "--stdin-password")
		add.Env, add.Stdin = []string{"LATCHKEY_DATA_DIR=" + p.dataDir}, strings.NewReader(password+"\n")
		verify.NoError(t, add.Run())
	}
	first, second, other := signIn("owner"), signIn("owner"), signIn("other")

	slowPreviews(t, p.peer(t, 2, first))
	verify.NoError(t, tooMany(errorOf(slowPreview(p.peer(t, 3, second))), noRoomForBodies))
	verify.NoError(t, errorOf(slowPreview(p.peer(t, 2, other))))
}

func TestABodyWithNoLengthCountsAsTheLargest(t *testing.T) {
	p := start(t, newCore(t))
	caller := p.peer(t, 2, p.admin)
	chunked := func() (net.Conn, error) {
		return caller.begin("POST /api/v1/grants/preview", "Expect: 100-continue\r\nTransfer-Encoding: chunked\r\n", http.StatusContinue)
	}
	times(t, 32, chunked)
	verify.NoError(t, tooMany(errorOf(chunked()), noRoomForBodies), tooMany(errorOf(caller.slowPost("/api/v1/grants/preview", 1)), noRoomForBodies))
}

func TestEachAddressOfATrustedNetworkIsACaller(t *testing.T) {
	p := start(t, newCore(t), "--trusted-networks", "127.0.0.0/8")
	slowPreviews(t, p.peer(t, 2, ""))
	verify.NoError(t, tooMany(errorOf(slowPreview(p.peer(t, 2, ""))), noRoomForBodies))
	verify.NoError(t, errorOf(slowPreview(p.peer(t, 3, ""))))
}

package panel_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"io/fs"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"latchkey/internal/demo"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/web"
)

type site struct {
	t   *testing.T
	url string
}

func start(t *testing.T) site {
	t.Helper()
	house, url := gatewaytest.Simulate(t, demo.Options{})
	return site{t, gatewaytest.Start(t, url, house.Token()).URL}
}

type reply struct {
	status int
	header http.Header
	body   []byte
}

// send takes headers as pairs, and leaves the reply's encoding alone.
func (s site) send(method, path string, headers ...string) reply {
	s.t.Helper()
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.url+path, nil)
	if err != nil {
		s.t.Fatal(err)
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := (&http.Transport{DisableCompression: true, DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		s.t.Fatal(err)
	}
	return reply{response.StatusCode, response.Header, body}
}

// assetsOfIndex are the paths that the page itself names.
func (s site) assetsOfIndex() (paths []string) {
	for _, match := range regexp.MustCompile(`"\.(/assets/[^"]+)"`).FindAllSubmatch(s.send("GET", "/").body, -1) {
		paths = append(paths, string(match[1]))
	}
	if len(paths) == 0 {
		s.t.Fatal("the page names no asset")
	}
	return paths
}

func TestTheAppAnswersForPagesAlone(t *testing.T) {
	s := start(t)
	const html, anything = "text/html,*/*;q=0.8", "*/*"
	for _, test := range []struct {
		method, path, accept string
		status               int
	}{
		{"GET", "/", anything, 200},
		{"GET", "/tokens/lk_a1b2c3d4", anything, 200},
		{"GET", "/no/such/page/", html, 200},
		{"GET", "/people/users/first.last", html, 200},
		{"HEAD", "/home", html, 200},
		{"GET", "/people/missing.js", anything, 404},
		{"GET", "/favicon.ico", html, 404},
		{"GET", "/assets", html, 404},
		{"GET", "/assets/gone", html, 404},
		{"GET", "/assets/gone.js", anything, 404},
		{"GET", "/assets/../index.html", html, 404},
		{"GET", "/api/nothing", html, 404},
		{"GET", "/api/v1/nothing", html, 404},
		{"GET", "/mcp/nothing", html, 404},
		{"GET", "/.well-known/nothing", html, 404},
		{"POST", "/home", html, 404},
		{"POST", "/health", html, 405},
	} {
		got := s.send(test.method, test.path, "Accept", test.accept)
		isApp := strings.HasPrefix(got.header.Get("Content-Type"), "text/html")
		if got.status != test.status || isApp != (test.status == 200) {
			t.Errorf("%s %s: status %d, app %v; want %d", test.method, test.path, got.status, isApp, test.status)
		}
	}
}

func TestThePageRunsOnlyItsOwnFiles(t *testing.T) {
	page := start(t).send("GET", "/home", "X-Ingress-Path", "/api/hassio_ingress/forged")
	policy := page.header.Get("Content-Security-Policy")
	for _, directive := range []string{"default-src 'none';", "script-src 'self';", "style-src 'self';", "frame-ancestors 'self';"} {
		if !strings.Contains(policy, directive) {
			t.Errorf("the policy lacks %s: %s", directive, policy)
		}
	}
	if got := page.header.Get("Cache-Control"); got != "no-store" {
		t.Errorf("Cache-Control is %q", got)
	}
	if !bytes.Contains(page.body, []byte(`<base href="/"`)) || bytes.Contains(page.body, []byte("latchkey-demo")) {
		t.Errorf("the page took a prefix from the published port, or calls itself a demo:\n%s", page.body)
	}
}

func TestAssetsAreCompressedForThoseWhoAsk(t *testing.T) {
	s := start(t)
	for _, path := range s.assetsOfIndex() {
		want, err := fs.ReadFile(web.Dist, "dist"+path)
		if err != nil {
			t.Fatal(err)
		}
		for offer, encoding := range map[string]string{"": "", "br": "", "gzip;q=0": "", "gzip": "gzip", "br, GZIP; q=0.5": "gzip"} {
			got := s.send("GET", path, "Accept-Encoding", offer)
			if got.header.Get("Content-Encoding") != encoding || got.header.Get("Vary") != "Accept-Encoding" ||
				!strings.Contains(got.header.Get("Cache-Control"), "immutable") {
				t.Fatalf("%s with %q: headers %v", path, offer, got.header)
			}
			if encoding != "" {
				got.body = unzip(t, got.body)
			}
			if !bytes.Equal(got.body, want) {
				t.Errorf("%s with %q: the content differs", path, offer)
			}
		}
	}
}

func unzip(t *testing.T, packed []byte) []byte {
	t.Helper()
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		t.Fatal(err)
	}
	plain, err := io.ReadAll(reader)
	if err != nil {
		t.Fatal(err)
	}
	return plain
}

// The entry script lists, for each page, every file that the page needs.
func TestEveryPageLoadsWithin100kB(t *testing.T) {
	s := start(t)
	var entry []byte
	for _, path := range s.assetsOfIndex() {
		if strings.HasSuffix(path, ".js") && entry == nil {
			entry = s.send("GET", path).body
		}
	}
	table, _, _ := bytes.Cut(entry, []byte("\n"))
	files := regexp.MustCompile(`"\./([^"]+)"`).FindAllSubmatch(table, -1)
	pages := regexp.MustCompile(`import\(.\./([\w.-]+).\),__vite__mapDeps\(\[([\d,]+)\]`).FindAllSubmatch(entry, -1)
	if len(pages) < 5 {
		t.Fatalf("found only %d pages in the entry script", len(pages))
	}
	for _, page := range pages {
		needed := map[string]bool{"/": true, "/assets/" + string(page[1]): true}
		for _, path := range s.assetsOfIndex() {
			needed[path] = true
		}
		for text := range strings.SplitSeq(string(page[2]), ",") {
			index, err := strconv.Atoi(text)
			if err != nil {
				t.Fatal(err)
			}
			needed["/assets/"+string(files[index][1])] = true
		}
		size := 0
		for path := range needed {
			got := s.send("GET", path, "Accept-Encoding", "gzip")
			if got.status != http.StatusOK {
				t.Fatalf("%s: status %d", path, got.status)
			}
			size += len(got.body)
		}
		t.Logf("%s: %d bytes", page[1], size)
		if size > 100_000 {
			t.Errorf("%s takes %d bytes", page[1], size)
		}
	}
}

package addon

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"time"
)

const (
	infoTimeout  = 10 * time.Second
	maxInfoBytes = 1 << 20
)

// supervisor asks where Core and the add-on listen. It keeps no answer, since
// the owner can change the port or turn on TLS while the add-on runs.
type supervisor struct {
	url, token, coreHost string
	client               *http.Client
}

func newSupervisor(supervisorURL, token, coreHost string) supervisor {
	return supervisor{
		url: supervisorURL, token: token, coreHost: coreHost,
		// The token must follow neither a redirect nor HTTP_PROXY.
		client: &http.Client{
			Transport:     &http.Transport{DisableKeepAlives: true},
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
			Timeout:       infoTimeout,
		},
	}
}

// coreInfo is the part of the Supervisor's answer that we use.
type coreInfo struct {
	Port uint16 `json:"port"`
	SSL  *bool  `json:"ssl"`
}

func (s supervisor) findCore(ctx context.Context) (baseURL string, err error) {
	var info coreInfo
	if err = s.get(ctx, "/core/info", &info); err == nil && (info.Port == 0 || info.SSL == nil) {
		err = errors.New("its answer lacks the port or the TLS setting")
	}
	if err != nil {
		return "", fmt.Errorf("ask the Supervisor for Home Assistant's port: %w", err)
	}
	base := url.URL{Scheme: "http", Host: net.JoinHostPort(s.coreHost, strconv.Itoa(int(info.Port)))}
	if *info.SSL {
		base.Scheme = "https"
	}
	return base.String(), nil
}

// get decodes the data of the Supervisor's answer.
func (s supervisor) get(ctx context.Context, path string, data any) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.url+path, nil)
	if err != nil {
		return err
	}
	request.Header.Set("Authorization", "Bearer "+s.token)
	response, err := s.client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("it answered %s", response.Status)
	}

	reply := struct {
		Data any `json:"data"`
	}{data}
	if err := json.NewDecoder(io.LimitReader(response.Body, maxInfoBytes)).Decode(&reply); err != nil {
		return fmt.Errorf("read its answer: %w", err)
	}
	return nil
}

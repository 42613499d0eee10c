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

// coreFinder asks the Supervisor where Core listens. It keeps no answer, since
// the owner can change the port or turn on TLS while the add-on runs.
type coreFinder struct {
	infoURL, token, host string
	client               *http.Client
}

func newCoreFinder(supervisorURL, token, host string) coreFinder {
	return coreFinder{
		infoURL: supervisorURL + "/core/info", token: token, host: host,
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

func (f coreFinder) find(ctx context.Context) (baseURL string, err error) {
	info, err := f.fetch(ctx)
	if err != nil {
		return "", fmt.Errorf("ask the Supervisor for Home Assistant's port: %w", err)
	}
	base := url.URL{Scheme: "http", Host: net.JoinHostPort(f.host, strconv.Itoa(int(info.Port)))}
	if *info.SSL {
		base.Scheme = "https"
	}
	return base.String(), nil
}

func (f coreFinder) fetch(ctx context.Context) (coreInfo, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, f.infoURL, nil)
	if err != nil {
		return coreInfo{}, err
	}
	request.Header.Set("Authorization", "Bearer "+f.token)
	response, err := f.client.Do(request)
	if err != nil {
		return coreInfo{}, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return coreInfo{}, fmt.Errorf("it answered %s", response.Status)
	}

	var reply struct {
		Data coreInfo `json:"data"`
	}
	if err := json.NewDecoder(io.LimitReader(response.Body, maxInfoBytes)).Decode(&reply); err != nil {
		return coreInfo{}, fmt.Errorf("read its answer: %w", err)
	}
	if reply.Data.Port == 0 || reply.Data.SSL == nil {
		return coreInfo{}, errors.New("its answer lacks the port or the TLS setting")
	}
	return reply.Data, nil
}

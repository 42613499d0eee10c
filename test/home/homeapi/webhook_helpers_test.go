package homeapi

import (
	"latchkey/test/harness/haclient"
)

func (s *site) stranger() client { return client{s.t, haclient.New(s.gateway.URL, "")} }

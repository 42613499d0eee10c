package server

import "latchkey/internal/policy"

// Recheck is [Pass.Caller] for a caller that is about to act, and so audits a failure.
func (p *Pass) Recheck() (policy.Caller, error) {
	caller, err := p.Caller()
	if err != nil {
		return policy.Caller{}, p.refuse(actionAuthenticate, err)
	}
	return caller, nil
}

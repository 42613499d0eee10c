// Package resilience tests the gateway when things go wrong: Core goes away, a
// token ends, a client sends nonsense or stops reading. Most tests have a
// simulated home of their own. Those in core_test.go and input_test.go share a real Core.
package resilience

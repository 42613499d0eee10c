// Package protocol holds the simulated home to the behaviour of real Core.
//
// Each test takes the same steps against both and compares what it saw, with
// times and random ids masked. Most also state what they expect, so that two
// servers which fail alike do not pass.
package protocol

// Package access tests who may do what, through a whole gateway.
//
// Most tests run against one real Core, furnished by test/harness/fixture. They take
// turns, and each puts back what it moves or renames. What only a newer Core
// does is tested on the simulated home.
//
// To hold another door to the marker tests, add a file that calls addDoor.
// The property tests have a fixed seed; -rapid.seed=N tries another.
package access

// Package faults runs the built program while things go wrong around it: Core
// or the Supervisor fails, Core sends a great deal, the process is killed, or
// the disk fills up. The outage tests use a real Core, and the rest the simulated home.
package faults

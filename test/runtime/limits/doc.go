// Package limits runs the real program in front of the simulated home. It takes
// each limit of docs/limits.md on callers and input to its edge and one past,
// and gives the program files and tokens as people really save and paste them.
package limits

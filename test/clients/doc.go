// Package clients takes real, unmodified clients through the latchkey binary to
// a real Core, with a token made on the command line for the kitchen lights.
// The folder apps/ holds what each client is given to run, and pins/ their versions.
package clients

// Package guards checks, against real Core, the rules about entities that work, pass commands to or name others.
package guards

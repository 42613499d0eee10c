package config

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"latchkey/internal/config/textfile"
)

const maxFileBytes = 1 << 20

// readText reads a small text file with [textfile.Decode]. Its errors omit the path.
func readText(path string) (string, error) {
	raw, err := readSmallFile(path)
	if fault, ok := errors.AsType[*fs.PathError](err); ok {
		return "", fmt.Errorf("it cannot be read (%w): check the path and its permissions", fault.Err)
	}
	if err != nil {
		return "", err
	}
	return textfile.Decode(raw)
}

func readSmallFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	raw, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if len(raw) > maxFileBytes {
		return nil, errors.New("it is larger than 1 MiB: check that this is the right file")
	}
	return raw, err
}

package budget

import (
	"bytes"
	"errors"
	"io"
)

const (
	// freeBytes are read without being counted. They are part of what any connection costs.
	freeBytes  = 4 << 10
	chunkBytes = 256 << 10
	// Joining chunks takes their room twice, so what has more than this is moved once into room for its limit.
	mostInChunks = 24 << 20
)

// ReadAll reads up to limit bytes, and counts them on the tab before it takes room for
// them. size is how many there will be, or negative. With an error it returns only the start.
func (t *Tab) ReadAll(r io.Reader, size int64, limit int) ([]byte, error) {
	if size >= 0 {
		return t.readKnown(r, int(min(size, int64(limit))))
	}
	r = io.LimitReader(r, int64(limit))
	start, err := io.ReadAll(io.LimitReader(r, freeBytes))
	if err != nil || len(start) < freeBytes {
		return start, err
	}
	chunks, total, counted := [][]byte{start}, len(start), 0
	defer func() { _ = t.Add(-counted) }()
	for more := true; more && total <= mostInChunks; {
		room := min(total, chunkBytes)
		if err := t.Reserve(room); err != nil {
			return start, err
		}
		counted += room
		chunk, err := fill(r, make([]byte, 0, room))
		if err != nil {
			return start, err
		}
		chunks, total, more = append(chunks, chunk), total+len(chunk), len(chunk) == room
	}
	if total <= mostInChunks {
		if err := t.Reserve(total); err != nil {
			return start, err
		}
		return bytes.Join(chunks, nil), nil
	}
	if err := t.Reserve(limit); err != nil {
		return start, err
	}
	whole := make([]byte, 0, limit)
	for _, chunk := range chunks {
		whole = append(whole, chunk...)
	}
	_, counted = t.Add(-counted), 0
	if whole, err = fill(r, whole); err != nil {
		return start, err
	}
	return whole, nil
}

func (t *Tab) readKnown(r io.Reader, size int) ([]byte, error) {
	if size > freeBytes {
		if err := t.Reserve(size); err != nil {
			return nil, err
		}
	}
	whole := make([]byte, size)
	if _, err := io.ReadFull(r, whole); err != nil {
		return nil, err
	}
	return whole, nil
}

// fill reads until there is no more room, or no more to read. [io.ReadFull] would not tell an end from a break.
func fill(r io.Reader, room []byte) ([]byte, error) {
	for len(room) < cap(room) {
		n, err := r.Read(room[len(room):cap(room)])
		if room = room[:len(room)+n]; errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
	}
	return room, nil
}

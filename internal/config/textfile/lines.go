package textfile

import (
	"bufio"
	"errors"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

// ErrNotText is the error for a line that no keyboard could have made.
var ErrNotText = errors.New("the input is not plain text: save it as UTF-8")

// Lines reads one line at a time, in the encodings of [Decode]. It waits for no
// more than that line, so its source may be a pipe that stays open.
type Lines struct {
	source *bufio.Reader
	begun  bool
}

// NewLines reads nothing yet.
func NewLines(source io.Reader) *Lines { return &Lines{source: bufio.NewReader(source)} }

// Next returns a line without its end or a byte-order mark, or [ErrNotText], or [io.EOF] after the last.
func (l *Lines) Next() (string, error) {
	if !l.begun {
		l.begun = true
		if head, _ := l.source.Peek(2); wideEncoding(head) != nil {
			head, _ = l.source.Peek(4) // UTF-32 begins as UTF-16 does.
			l.source = bufio.NewReader(wideEncoding(head).NewDecoder().Reader(l.source))
		}
	}
	line, err := l.source.ReadString('\n')
	if err != nil && (line == "" || !errors.Is(err, io.EOF)) {
		return "", err
	}
	line = strings.TrimLeft(strings.TrimRight(line, "\r\n\x1a"), "\uFEFF")
	if strings.ContainsFunc(line, func(r rune) bool { return r == utf8.RuneError || unicode.IsControl(r) && r != '\t' }) {
		return "", ErrNotText
	}
	return line, nil
}

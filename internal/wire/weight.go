package wire

const (
	// What decoding takes for an object, and for any other value, besides its text.
	objectBytes, valueBytes = 400, 64
	// textCopies is the text, its strings, and its encoding for Core.
	textCopies = 4
)

// A Scale tells how much memory a client's JSON takes while it is handled, which can be
// many times its text. It is given the text in parts, and does not check it.
type Scale struct {
	text, structure   int
	inString, escaped bool
}

// Add takes the next part.
func (s *Scale) Add(part []byte) {
	s.text += len(part)
	for _, c := range part {
		switch {
		case s.escaped:
			s.escaped = false
		case c == '"':
			s.inString = !s.inString
		case s.inString:
			s.escaped = c == '\\'
		case c == '{':
			s.structure += objectBytes
		case c == '[' || c == ',' || c == ':':
			s.structure += valueBytes
		}
	}
}

// Weight is in bytes, for all the parts so far.
func (s *Scale) Weight() int { return textCopies*s.text + min(s.structure, MaxInputValues*objectBytes) }

package wire

// editFrom is the size below which a copy costs less than the care of editing in place.
const editFrom = 64 << 10

// EditArray is [MapArray] for a text that nobody else reads: a large one is rewritten
// where it lies, so it is never in memory twice. replace may do the same with its item.
func EditArray(array Raw, replace func(item Raw) Raw) Raw {
	if len(array) < editFrom || array.Kind() != '[' {
		return MapArray(array, replace)
	}
	e := editor{text: array}
	for item, end := range spans(array, '[') {
		if start, item := end-len(item), replace(item); item != nil {
			e.put(e.separator("["), start)
			e.put(item, end)
		}
	}
	return e.finish("[", "]")
}

// EditObject is to [MapObject] what [EditArray] is to MapArray.
func EditObject(object Raw, replace func(key string, value Raw) Raw) Raw {
	if len(object) < editFrom || object.Kind() != '{' {
		return MapObject(object, replace)
	}
	e, key, isKey := editor{text: object}, "", true
	for value, end := range spans(object, '{') {
		if isKey {
			key = Text(value)
		} else if start, value := end-len(value), replace(key, value); value != nil {
			e.put(append(AppendString(e.separator("{"), key), ':'), start)
			e.put(value, end)
		}
		isKey = !isKey
	}
	return e.finish("{", "}")
}

// editor writes over the part of a text that has been read.
type editor struct {
	text    Raw
	written int
	// waiting is what would have run into the unread part, when a replacement is longer than its original.
	waiting []byte
	begun   bool
	scratch []byte
}

func (e *editor) separator(first string) []byte {
	if e.begun {
		first = ","
	}
	e.begun, e.scratch = true, append(e.scratch[:0], first...)
	return e.scratch
}

// put may write up to the offset free. part may lie in the text, before that offset.
func (e *editor) put(part []byte, free int) {
	if len(e.waiting) == 0 && e.written+len(part) <= free {
		e.written += copy(e.text[e.written:], part)
		return
	}
	e.waiting = append(e.waiting, part...)
	n := copy(e.text[e.written:free], e.waiting)
	e.written, e.waiting = e.written+n, e.waiting[n:]
}

func (e *editor) finish(opening, closing string) Raw {
	if !e.begun {
		return Raw(opening + closing)
	}
	e.put([]byte(closing), len(e.text))
	return append(e.text[:e.written:e.written], e.waiting...)
}

package py

import (
	"strconv"
	"strings"
)

// formatter is the state of one str.format, which the sandbox runs through string.Formatter.
type formatter struct {
	*Run
	args            []Value
	named           Value
	counted, manual bool
	nextArg         int
}

func (r *Run) braces(text string, args []Value, named Value) string {
	const maxNesting = 2
	return (&formatter{Run: r, args: args, named: named}).expand(text, maxNesting)
}

func (f *formatter) expand(text string, depth int) string {
	if depth < 0 {
		panic(Errorf(ValueError, "Max string recursion exceeded"))
	}
	var out strings.Builder
	for {
		i := strings.IndexAny(text, "{}")
		if i < 0 {
			f.Write(&out, text)
			return out.String()
		}
		f.Write(&out, text[:i])
		if text = text[i:]; len(text) > 1 && text[1] == text[0] {
			f.Write(&out, text[:1])
			text = text[2:]
			continue
		}
		end := closingBrace(text)
		f.Write(&out, f.field(text[1:end], depth))
		text = text[end+1:]
	}
}

func closingBrace(text string) int {
	open := 0
	for i := 0; i < len(text) && text[0] == '{'; i++ {
		switch text[i] {
		case '{':
			open++
		case '}':
			if open--; open == 0 {
				return i
			}
		}
	}
	panic(Errorf(ValueError, "Single '%c' encountered in format string", text[0]))
}

func (f *formatter) field(text string, depth int) string {
	f.Step(1)
	name, format, _ := strings.Cut(text, ":")
	name, conversion, converts := strings.Cut(name, "!")
	if converts && len(conversion) != 1 || strings.Contains(name, "{") {
		panic(Errorf(ValueError, "malformed field in format string"))
	}
	value := f.lookUp(name)
	if converts {
		value = f.conversion(value, conversion[0])
	}
	return f.Format(value, f.expand(format, depth-1))
}

func (f *formatter) lookUp(name string) Value {
	end := strings.IndexAny(name+".", ".[")
	first, path := name[:end], name[end:]
	if path != "" && (first == "" || f.counted && Is[int](pathKey(first))) {
		panic(NotImplemented("str.format with a path in a counted field"))
	}
	if first == "" {
		first, f.counted = strconv.Itoa(f.nextArg), true
		f.nextArg++
	} else if Is[int](pathKey(name)) {
		f.manual = true
	}
	if f.counted && f.manual {
		panic(Errorf(ValueError, "cannot switch from manual field specification to automatic field numbering"))
	}
	value := f.argument(pathKey(first))
	for path != "" {
		f.Step(1)
		if key, rest, closed := strings.Cut(path[1:], "]"); path[0] == '[' && closed && key != "" {
			value, path = f.Item(value, pathKey(key)), rest
		} else if end := strings.IndexAny(path[1:], ".["); path[0] != '.' || end == 0 || path == "." {
			panic(Errorf(ValueError, "malformed field in format string"))
		} else if end < 0 {
			value, path = f.Attr(value, path[1:]), ""
		} else {
			value, path = f.Attr(value, path[1:end+1]), path[end+1:]
		}
	}
	return value
}

func (f *formatter) argument(key Value) Value {
	if i, ok := key.(int); ok {
		if i >= len(f.args) {
			panic(Errorf(IndexError, "tuple index out of range"))
		}
		return f.args[i]
	}
	value, ok := f.OwnItem(f.named, key)
	if !ok {
		panic(Errorf(KeyError, "%s", f.Repr(key)))
	}
	return value
}

func pathKey(text string) Value {
	if text == "" || text[0] < '0' || text[0] > '9' {
		return text
	}
	if n, err := strconv.Atoi(text); err == nil {
		return n
	}
	return text
}

// Path splits Jinja's "a.0.b" into keys.
func (r *Run) Path(text string) List {
	keys := r.Strings(r.split(text, ".", -1))
	for i, key := range keys {
		keys[i] = pathKey(r.Text(key))
	}
	return keys
}

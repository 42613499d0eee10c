package optionform

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"latchkey/internal/wire"
)

// Mask stands for a secret.
const Mask = "********"

var (
	// Short words count only whole, so that "keyword" and "mapping" stay readable.
	secretName = regexp.MustCompile(`(?i:passw|passphrase|passcode|passkey|secret|token|credential|authorization|cookie|webhook|` +
		`api_?key|private|bearer|signature|licen[sc]e|(^|[^a-z])(pass|pwd?|pin|keys?|psk|codes?|auth|otp|totp|jwt|hash|salt|session)([^a-z]|$))|` +
		`[a-z](Key|Pin|Code|Pass)([^a-z]|$)`)
	// publicName lists the exceptions that are common.
	publicName = regexp.MustCompile(`(?i)(country|language|currency|postal|post|zip|area|region|station)_?code$|(max|min)_(\w+_)?tokens$|^code_format$`)
	// A link may carry a login, or a key among its parameters.
	linkLogin     = regexp.MustCompile(`://[^/\s]*@|/api/webhooks?/`)
	linkParameter = regexp.MustCompile(`[?&;]([\w.-]+)=[^&\s]`)
)

func isSecretName(name string) bool {
	return secretName.MatchString(name) && !publicName.MatchString(name)
}

// MaskLinks masks each word of free text that is a link with a login or a key in it.
func MaskLinks(text string) string {
	words := strings.Split(text, " ")
	for i, word := range words {
		if holdsSecretLink(word) {
			words[i] = Mask
		}
	}
	return strings.Join(words, " ")
}

func holdsSecretLink(text string) bool {
	return linkLogin.MatchString(text) || slices.ContainsFunc(linkParameter.FindAllStringSubmatch(text, -1), func(found []string) bool {
		return isSecretName(found[1])
	})
}

// Masked returns the values of the form's fields without their secrets. A field that values lacks is null.
func (form Form) Masked(values Values) Values {
	masked := Values{}
	for _, f := range form {
		switch value := values[f.Name]; {
		case value == nil && f.ReadOnly && f.value != nil:
			masked[f.Name] = mask(f.value, f.Secret)
		case value == nil:
			masked[f.Name] = wire.Null()
		case f.Fields != nil:
			masked[f.Name] = wire.Marshal(f.Fields.Masked(maps.Collect(wire.Members(value))))
		default:
			masked[f.Name] = mask(value, f.Secret)
		}
	}
	return masked
}

// mask leaves what is empty or a switch, which tells nothing.
func mask(value wire.Raw, secret bool) wire.Raw {
	switch kind := value.Kind(); {
	case kind == 'n' || kind == 't' || kind == 'f' || kind != '0' && len(value) == len(`""`):
		return value
	case secret || holdsSecretLink(wire.Text(value)):
		return wire.AppendString(nil, Mask)
	case kind == '[':
		return wire.MapArray(value, func(item wire.Raw) wire.Raw { return mask(item, false) })
	case kind == '{':
		// A header is often listed as {"name": "Authorization", "value": "…"}.
		isNamedSecret := isSecretName(wire.Text(wire.Member(value, "name")))
		return wire.MapObject(value, func(key string, member wire.Raw) wire.Raw {
			return mask(member, isSecretName(key) || isNamedSecret && key == "value")
		})
	default:
		return value
	}
}

// unmask puts back what current has in the place of each mask. It fails where that is nothing.
func unmask(given, current wire.Raw) (value wire.Raw, ok bool) {
	ok = true
	inner := func(given, current wire.Raw) wire.Raw {
		value, found := unmask(given, current)
		ok = ok && found
		return value
	}
	switch given.Kind() {
	case '{':
		value = wire.MapObject(given, func(key string, member wire.Raw) wire.Raw { return inner(member, wire.Member(current, key)) })
	case '[':
		// An item is known by how it looks when masked, so the list may have been reordered or cut.
		unused := slices.Collect(wire.Items(current))
		value = wire.MapArray(given, func(item wire.Raw) wire.Raw {
			i := slices.IndexFunc(unused, func(old wire.Raw) bool { return sameJSON(mask(old, false), item) })
			if i < 0 {
				return inner(item, nil)
			}
			old := unused[i]
			unused = slices.Delete(unused, i, i+1)
			return old
		})
	default:
		if wire.Text(given) == Mask {
			return current, current != nil
		}
		value = given
	}
	return value, ok
}

package automation

import (
	"regexp"
	"strings"

	"latchkey/internal/wire"
)

// mask stands for a webhook id that the reader may not know.
const mask = "********"

// webhookLink finds the id in a link to Core's webhooks, or to Latchkey's.
var webhookLink = regexp.MustCompile(`(/api/(?:v1/)?webhooks?/)[^\s"'?]+`)

// namesWebhook also knows the names that a blueprint's input or a variable would have.
func namesWebhook(key string) bool { return strings.Contains(strings.ToLower(key), "webhook") }

// Masked returns c without its webhook ids, each of which starts an automation with no login.
func (c Config) Masked() Config { return Config(maskWebhooks("", wire.Raw(c))) }

func maskWebhooks(key string, value wire.Raw) wire.Raw {
	switch kind, text := value.Kind(), wire.Text(value); {
	case kind == '{':
		return wire.MapObject(value, maskWebhooks)
	case kind == '[':
		return wire.MapArray(value, func(item wire.Raw) wire.Raw { return maskWebhooks(key, item) })
	case (kind == '"' || kind == '0') && namesWebhook(key):
		return wire.AppendString(nil, mask)
	case webhookLink.MatchString(text):
		return wire.AppendString(nil, webhookLink.ReplaceAllString(text, "${1}"+mask))
	default:
		return value
	}
}

// holdsMask reports whether a value has been through [Config.Masked], and lost something there.
func holdsMask(key string, value wire.Raw) bool {
	for name, member := range wire.Members(value) {
		if holdsMask(name, member) {
			return true
		}
	}
	for item := range wire.Items(value) {
		if holdsMask(key, item) {
			return true
		}
	}
	text := wire.Text(value)
	return text == mask && namesWebhook(key) || strings.HasSuffix(webhookLink.FindString(text), mask)
}

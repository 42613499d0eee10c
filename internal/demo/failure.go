package demo

import "fmt"

// Core's error codes.
const (
	codeInvalidFormat = "invalid_format"
	codeInvalidInfo   = "invalid_info"
	codeNotFound      = "not_found"
	codeValidation    = "service_validation_error"
	codeCoreError     = "home_assistant_error"
)

// failure is an error as Core's socket reports it.
type failure struct {
	code    string
	message string
	// Core gives some errors a key, by which a client can translate them.
	domain       string
	key          string
	placeholders object
}

func fail(code, format string, args ...any) *failure {
	return &failure{code: code, message: fmt.Sprintf(format, args...)}
}

func (f *failure) translated(domain, key string, placeholders object) *failure {
	f.domain, f.key, f.placeholders = domain, key, placeholders
	return f
}

func (f *failure) Error() string { return f.message }

func (f *failure) body() object {
	body := object{"code": f.code, "message": f.message}
	if f.code == codeValidation {
		body["message"] = "Validation error: " + f.message
	}
	if f.key != "" {
		body["translation_domain"] = f.domain
		body["translation_key"] = f.key
		body["translation_placeholders"] = f.placeholders
	}
	return body
}

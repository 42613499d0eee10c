package haapi

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"

	"latchkey/internal/home/render"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// writtenObject is an object that keepVariables has left as the client wrote it.
var writtenObject = parameter{wants: object.wants, fits: is[wire.Raw]}

// keepVariables undoes the decoding of a template's variables, which loses the order of their keys.
func keepVariables(command string, given map[string]any, input wire.Raw) {
	if command == "render_template" && object.fits(given["variables"]) {
		given["variables"] = wire.Member(input, "variables").Clone()
	}
}

func (d *door) template(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
	var written bytes.Buffer
	r.Body = io.NopCloser(io.TeeReader(r.Body, &written))
	body, caller, err := readObject(r)
	if err != nil {
		return err
	}
	text, ok := body["template"].(string)
	_, isObject := body["variables"].(map[string]any)
	if !ok || !isObject && body["variables"] != nil {
		return policy.Invalidf("template must be a string, and variables an object.")
	}
	template := render.Template{Text: text}
	if isObject {
		decoded, _ := wire.ToUTF8(written.Bytes(), r.Header.Get("Content-Type")) // readObject has done the same
		template.Variables = wire.Member(decoded, "variables")
	}
	rendered, err := d.renderer.Render(r.Context(), caller, template)
	if err != nil {
		return err
	}
	return sendBody(w, http.StatusOK, plainText, rendered)
}

// templateOf reads the parameters of render_template.
func templateOf(r *request) render.Template {
	timeout, _ := valueOf[json.Number](r.params, "timeout").Float64()
	return render.Template{
		Text: valueOf[string](r.params, "template"), Variables: valueOf[wire.Raw](r.params, "variables"),
		Strict: valueOf[bool](r.params, "strict"), ReportErrors: valueOf[bool](r.params, "report_errors"), Timeout: timeout,
	}
}

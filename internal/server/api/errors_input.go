package api

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/validation"

	"latchkey/internal/problem"
	"latchkey/internal/server"
)

// reshapeError gives huma's own errors, which are about input, this API's shape.
func reshapeError(ctx huma.Context, _ string, body any) (any, error) {
	model, ok := body.(*huma.ErrorModel)
	if !ok {
		return body, nil
	}
	ctx.SetHeader("Content-Type", server.JSONType)
	details := make([]Detail, len(model.Errors))
	for i, found := range model.Errors {
		details[i] = detailOf(found)
	}
	slices.SortStableFunc(details, func(a, b Detail) int { return strings.Compare(a.Field, b.Field) })
	switch {
	case model.Status == http.StatusUnprocessableEntity:
		return bodyOf(invalid(details)), nil
	case len(details) == 0:
		return bodyOf(malformed("This route needs a JSON body.")), nil
	}
	return bodyOf(malformed("The request body cannot be read: " + details[0].Reason)), nil
}

func detailOf(found *huma.ErrorDetail) Detail {
	_, field, _ := strings.Cut(found.Location, ".") // Drop "body." or "query.".
	var missing string
	if _, err := fmt.Sscanf(found.Message, validation.MsgExpectedRequiredProperty, &missing); err == nil {
		return Detail{strings.TrimPrefix(field+"."+missing, "."), "this field is required", problem.FieldRequired}
	}
	if found.Message == validation.MsgUnexpectedProperty || found.Message == "unknown query parameter" {
		return Detail{field, "there is no such field", problem.FieldUnknown}
	}
	return Detail{field, found.Message, problem.FieldInvalid}
}

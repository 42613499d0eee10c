package mcp

import (
	"context"
	"fmt"

	"github.com/google/jsonschema-go/jsonschema"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const maxEntitiesPerCall = 20

// request is what a tool knows besides its input.
type request struct {
	ctx    context.Context
	caller policy.Caller
	// arguments are the input as the client wrote it.
	arguments wire.Raw
}

func (d *door) addTools(s *sdk.Server) {
	addTool(d, s, large(d, d.overview), reading("get_overview", "Overview by area",
		"List the areas of the home, with how many entities of each domain are in each and which are on, open or unlocked."))
	addTool(d, s, large(d, d.find), reading("find_entities", "Find entities",
		"Search the entities that this key can see, and get the id, name, area and state of each. All filters must match."))
	addTool(d, s, d.state, reading("get_state", "Read state",
		"Get the current state and attributes of some entities."))
	addTool(d, s, d.history, reading("get_history", "Read history",
		"Get the states that one entity has had, newest first. For numbers it also gives the least and greatest of the period."))
	addTool(d, s, d.actions, reading("list_actions", "List actions",
		"List the actions that this key may perform on an entity, with their fields. "+
			"Without an entity, list those that need none, such as notifications."))
	addTool(d, s, d.query, reading("query_entity", "Ask an entity",
		"Run an action that only answers: weather.get_forecasts, calendar.get_events, todo.get_items or schedule.get_schedule. "+
			"list_actions gives its fields."))
	addTool(d, s, d.perform, &sdk.Tool{
		Name: "perform_action", Title: "Perform an action",
		Description: "Make something happen in the real home, such as light.turn_on, and get the states that changed. It is put on record.",
		// An action can unlock a door, and a script or notifier can reach beyond the home.
		Annotations: &sdk.ToolAnnotations{DestructiveHint: new(true), OpenWorldHint: new(true)},
	})
}

func reading(name, title, description string) *sdk.Tool {
	return &sdk.Tool{
		Name: name, Title: title, Description: description,
		Annotations: &sdk.ToolAnnotations{ReadOnlyHint: true, IdempotentHint: true, DestructiveHint: new(false), OpenWorldHint: new(false)},
	}
}

// large has a tool whose work grows with the home take turns.
func large[In, Out any](d *door, run func(request, In) (Out, error)) func(request, In) (Out, error) {
	return func(r request, in In) (out Out, err error) {
		err = d.server.Build(r.ctx, func() (err error) {
			out, err = run(r, in)
			return err
		})
		return out, err
	}
}

func addTool[In, Out any](d *door, s *sdk.Server, run func(request, In) (Out, error), tool *sdk.Tool) {
	tool.InputSchema, tool.OutputSchema, tool.Annotations.Title = inputSchema[In](), schemaOf[Out](), tool.Title
	sdk.AddTool(s, tool, func(ctx context.Context, call *sdk.CallToolRequest, in In) (*sdk.CallToolResult, Out, error) {
		r := request{ctx, callerOf(ctx), wire.Raw(call.Params.Arguments)}
		if tool.Annotations.ReadOnlyHint {
			d.reader.CountRead(r.caller)
		}
		out, err := run(r, in)
		if err != nil {
			return nil, out, d.toolErrorOf(err)
		}
		return &sdk.CallToolResult{Content: []sdk.Content{&sdk.TextContent{Text: asData(out)}}}, out, nil
	})
}

// inputSchema adds the limits that a struct's tags cannot say.
func inputSchema[In any]() *jsonschema.Schema {
	schema := schemaOf[In]()
	for name, property := range schema.Properties {
		switch name {
		case "limit":
			property.Minimum, property.Maximum = new(1.0), new(float64(maxLimit))
		case "offset":
			property.Minimum = new(0.0)
		case "entity_ids":
			property.MaxItems = new(maxEntitiesPerCall)
		}
	}
	return schema
}

func schemaOf[T any]() *jsonschema.Schema {
	schema, err := jsonschema.For[T](nil)
	if err != nil {
		panic(fmt.Sprintf("mcp: %v", err))
	}
	simplify(schema)
	return schema
}

// simplify gives each value one type, as some models' tool APIs take no more. No list here is ever null.
func simplify(schema *jsonschema.Schema) {
	if schema == nil {
		return
	}
	if len(schema.Types) == 2 && schema.Types[0] == "null" {
		schema.Type, schema.Types = schema.Types[1], nil
	}
	simplify(schema.Items)
	for _, property := range schema.Properties {
		simplify(property)
	}
}

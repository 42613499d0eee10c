//go:build !quick

package mcp

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"testing"
	"time"

	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/policy"
	"latchkey/test/harness/checkout"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/hacore"
	"latchkey/test/harness/verify"
)

var (
	core *fixture.Home
	// The tests take turns with one Node process.
	toNode   io.WriteCloser
	fromNode *bufio.Reader

	wholeHome = policy.Grant{Control: []string{policy.WholeHome}}
	kitchen   = policy.Grant{Control: []string{"area:kitchen"}}
)

func TestMain(m *testing.M) {
	if err := run(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(m *testing.M) (err error) {
	if _, err := checkout.Run(context.Background(), "install-clients.sh", "test/home/mcp"); err != nil {
		return err
	}
	node := exec.Command("node", "client.js")
	node.Env, node.Stderr = []string{}, os.Stderr
	if toNode, err = node.StdinPipe(); err != nil {
		return err
	}
	output, err := node.StdoutPipe()
	if err = errors.Join(err, node.Start()); err != nil {
		return err
	}
	fromNode = bufio.NewReader(output)
	if core, err = fixture.Start(context.Background(), hacore.Options{}); err != nil {
		return err
	}
	defer core.Close()
	m.Run()
	return errors.Join(toNode.Close(), node.Wait())
}

func deadline(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	return ctx
}

func start(t *testing.T) *gatewaytest.Gateway {
	t.Helper()
	return gatewaytest.Start(t, core.URL, core.Token)
}

func stateOf(t *testing.T, id string) haclient.State {
	t.Helper()
	state, err := core.Client().State(t.Context(), id)
	verify.NoError(t, err)
	return state
}

// agent is the official client, connected with one token.
type agent struct {
	t            *testing.T
	received     bytes.Buffer
	called       map[string]bool
	Instructions string
	Tools        []struct {
		Name         string
		Annotations  struct{ ReadOnlyHint, DestructiveHint bool }
		OutputSchema map[string]any
	}
}

func connect(t *testing.T, g *gatewaytest.Gateway, token string) *agent {
	t.Helper()
	a := &agent{t: t, called: map[string]bool{}}
	verify.NoError(t, a.send("connect", haclient.Object{"url": g.URL + "/mcp", "token": token}, a))
	return a
}

func (a *agent) send(method string, params, into any) error {
	a.t.Helper()
	verify.NoError(a.t, json.NewEncoder(toNode).Encode([]any{method, params}))
	line, err := fromNode.ReadBytes('\n')
	verify.NoError(a.t, err)
	a.received.Write(line)
	var reply struct {
		Result json.RawMessage
		Error  string
	}
	if verify.NoError(a.t, json.Unmarshal(line, &reply)); reply.Error != "" {
		return errors.New(reply.Error)
	}
	return json.Unmarshal(reply.Result, into)
}

// try returns the text of a tool's result, and whether that is a failure.
func (a *agent) try(tool, arguments string) (text string, failed bool) {
	a.t.Helper()
	var result struct {
		IsError           bool
		Content           []struct{ Text string }
		StructuredContent any
	}
	verify.NoError(a.t, a.send("call", haclient.Object{"name": tool, "arguments": json.RawMessage(arguments)}, &result))
	if text = result.Content[0].Text; !result.IsError {
		a.called[tool] = true
		var asText any
		verify.NoError(a.t, json.Unmarshal([]byte(text), &asText))
		verify.Same(a.t, "the text beside the structure", asText, result.StructuredContent)
	}
	return text, result.IsError
}

// use decodes the result of a tool that must succeed.
func use[T any](a *agent, tool, arguments string, args ...any) (result T) {
	a.t.Helper()
	text, failed := a.try(tool, fmt.Sprintf(arguments, args...))
	if failed {
		a.t.Fatalf("%s %s failed: %s", tool, fmt.Sprintf(arguments, args...), text)
	}
	verify.NoError(a.t, json.Unmarshal([]byte(text), &result))
	return result
}

// failure returns the text of a tool that must fail.
func (a *agent) failure(tool, arguments string, args ...any) string {
	a.t.Helper()
	text, failed := a.try(tool, fmt.Sprintf(arguments, args...))
	if !failed {
		a.t.Errorf("%s %s succeeded: %s", tool, fmt.Sprintf(arguments, args...), text)
	}
	return text
}

type entity struct {
	ID                      string `json:"entity_id"`
	Name, Area, State, Unit string
	Controllable            bool
	Attributes              map[string]any
	Omitted                 []string `json:"omitted_attributes"`
}

type entities struct {
	Entities   []entity
	Total      int
	NextOffset int   `json:"next_offset"`
	NotFound   []int `json:"not_found"`
}

func idsOf(list []entity) (ids []string) {
	for _, e := range list {
		ids = append(ids, e.ID)
	}
	return ids
}

package haapi

import (
	"context"
	"encoding/json"
	"errors"
	"runtime/debug"
	"strconv"

	"github.com/gorilla/websocket"

	"latchkey/internal/budget"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
	"latchkey/internal/server"
	"latchkey/internal/server/stream"
	"latchkey/internal/wire"
)

const (
	// maxSkippedBytes is the largest frame that is read past, so that its sender can be told why.
	maxSkippedBytes = 16 << 20
	// waitingBytes is the goroutine of a command that waits for Core.
	waitingBytes = 8 << 10
	// A command or a result of up to freeBytes is part of socketBytes, so it is never refused for want of memory.
	freeBytes = 4 << 10
)

func (s *socket) read() {
	s.conn.SetReadLimit(maxSkippedBytes)
	for open := true; open && s.ctx.Err() == nil; {
		open = s.readFrame()
	}
	if why := budget.Of(s.ctx).Hold().Err(); why != nil {
		s.pass.NoteGivingWay(why)
		s.end(stream.Crowded(why))
	}
}

// readFrame reports whether the connection is still there.
func (s *socket) readFrame() bool {
	_, reader, err := s.conn.NextReader()
	if err != nil {
		return false
	}
	tab := budget.Of(s.ctx).Beside()
	defer tab.Close()
	frame, err := tab.ReadAll(reader, -1, wire.MaxInputBytes+1)
	switch {
	case errors.Is(err, budget.ErrGaveWay) && tab.Hold().Err() == nil:
		s.refuseInput(frame, websocket.CloseTryAgainLater, err)
	case err != nil:
		return false
	case len(frame) > wire.MaxInputBytes:
		s.refuseInput(frame, websocket.CloseMessageTooBig, policy.Invalidf("A message may be %d MiB.", wire.MaxInputBytes>>20))
	case wire.Raw(frame).Kind() == '[' && json.Valid(frame):
		for item := range wire.Items(frame) {
			s.handle(item)
		}
	default:
		s.handle(frame)
	}
	return true
}

// refuseInput answers a message that could not be decoded. Without an id, its
// sender would wait for ever, so then the socket is closed too, as Core's would be.
func (s *socket) refuseInput(input wire.Raw, closeCode int, err error) {
	if id, ok := positiveInteger(json.Number(wire.Member(input, "id"))); ok {
		s.fail(id, err)
		return
	}
	s.fail(nil, err)
	s.end(&stream.Closing{Code: closeCode, Reason: problem.Of(err).Message})
}

func positiveInteger(value any) (int64, bool) {
	number, _ := value.(json.Number)
	n, err := strconv.ParseInt(string(number), 10, 64)
	return n, err == nil && n > 0
}

func (s *socket) handle(input wire.Raw) {
	if s.out.WaitForRoom(s.ctx.Done()); s.ctx.Err() != nil {
		return
	}
	var scale wire.Scale
	scale.Add(input)
	r := &request{socket: s, tab: budget.Of(s.ctx).Beside()}
	defer func() {
		if !r.isLater {
			r.finish()
		}
	}()
	if weight := scale.Weight(); weight > freeBytes {
		if err := r.tab.Reserve(weight); err != nil {
			s.refuseInput(input, websocket.CloseTryAgainLater, err)
			return
		}
	}
	value, err := wire.DecodeInput(input)
	if err != nil {
		s.refuseInput(input, websocket.CloseInvalidFramePayloadData, invalidJSON(err))
		return
	}
	params, isObject := value.(map[string]any)
	id, hasID := positiveInteger(params["id"])
	name, _ := params["type"].(string)
	keepVariables(name, params, input)
	switch {
	case !isObject:
		s.fail(0, policy.Invalidf("A command must be a JSON object."))
	case !hasID || name == "":
		s.fail(params["id"], policy.Invalidf("A command needs a type, and an id that is a whole number above 0."))
	case id <= s.lastID:
		s.fail(id, &homeerr.CoreError{Code: codeIDReuse, Message: "Each id must be greater than the one before."})
	default:
		delete(params, "id")
		delete(params, "type")
		r.id, r.params = id, params
		if err := s.run(r, name); err != nil {
			s.fail(id, err)
		}
	}
}

func (s *socket) run(r *request, name string) error {
	caller, err := s.pass.Recheck()
	if err != nil {
		s.dismiss(err)
		return err
	}
	command, known := commands[name]
	if !known {
		const notOffered = "Latchkey does not offer this command."
		_ = s.reader.Refuse(caller, "command", name, &policy.Refusal{Code: policy.CodeUnsupported, Message: notOffered})
		return &homeerr.CoreError{Code: codeUnknownCommand, Message: notOffered}
	}
	if command.isRecent && s.coreIsOldest() {
		return &homeerr.CoreError{Code: codeUnknownCommand, Message: "This release of Home Assistant does not have this command."}
	}
	s.lastID, r.caller, r.ctx = r.id, caller, budget.With(s.ctx, r.tab)
	if !command.isFree {
		if err := s.pass.Spend(); err != nil {
			return err
		}
		if r.inProgress, err = s.pass.Claim(server.Requests); err != nil {
			return err
		}
	}
	if err := caller.Need(command.scope); err != nil {
		return s.reader.Refuse(caller, "command", name, err)
	}
	if err := command.params.check(r.params); err != nil {
		return err
	}
	if command.scope == policy.DevicesRead {
		s.reader.CountRead(caller)
		s.settle()
	}
	if command.isLarge {
		return s.server.Build(s.ctx, func() error { return command.run(r) })
	}
	return command.run(r)
}

// settle lets what follows a call see its effects, as it would on Core's own socket.
func (s *socket) settle() {
	if s.unsettled.Swap(false) {
		s.reader.Settle(s.ctx)
	}
}

// fail sends the error result for a command. id is whatever the client sent.
func (s *socket) fail(id any, err error) {
	s.pass.NoteGivingWay(err)
	s.send(map[string]any{"id": id, "type": "result", "success": false, "error": s.socketError(err)})
}

// request is one command whose parameters have the right types.
type request struct {
	*socket
	// ctx is the socket's, with the command's own tab.
	ctx    context.Context //nolint:containedctx // It is a request.
	id     int64
	caller policy.Caller
	params map[string]any
	// inProgress and tab are given back when the command returns, or else when its later work does.
	inProgress server.Claim
	tab        *budget.Tab
	isLater    bool
}

func (r *request) finish() {
	r.inProgress.Release()
	r.tab.Close()
}

// answer sends a result, or returns the error that came in its place.
func (r *request) answer(result wire.Raw, err error) error {
	if err == nil && len(result) > freeBytes {
		err = r.tab.AtLeast(len(result))
	}
	if err == nil {
		// A filtered reply keeps all the room that it came in.
		r.out.PutOwn(message{resultMessage, r.id, result}, max(len(result), r.tab.Close()))
	}
	return err
}

// later runs work that waits for Core beside the commands that follow. It runs
// even if the socket has ended, since a call that was sent has an audit row to finish.
func (r *request) later(work func() error) error {
	release := func() { <-r.running }
	select {
	case r.running <- struct{}{}:
	case <-r.ctx.Done():
		release = func() {}
	}
	r.isLater = true
	_ = r.tab.Add(waitingBytes) // It runs even without room, since it may have been sent already.
	go func() {
		defer release()
		defer r.finish()
		defer func() {
			if cause := recover(); cause != nil {
				r.logger.Error("a command panicked", "panic", cause, "stack", string(debug.Stack()))
				r.fail(r.id, errors.New("the command panicked"))
			}
		}()
		if err := work(); err != nil {
			r.fail(r.id, err)
		}
	}()
	return nil
}

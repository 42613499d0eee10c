package haapi

import (
	"encoding/json"
	"errors"
	"io"
	"runtime/debug"
	"strconv"

	"github.com/gorilla/websocket"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/internal/server/stream"
	"latchkey/internal/wire"
)

// maxSkippedBytes is the largest frame that is read past, so that its sender can be told why.
const maxSkippedBytes = 16 << 20

func (s *socket) read() {
	s.conn.SetReadLimit(maxSkippedBytes)
	for s.ctx.Err() == nil {
		_, reader, err := s.conn.NextReader()
		if err != nil {
			return
		}
		frame, err := io.ReadAll(io.LimitReader(reader, wire.MaxInputBytes+1))
		switch {
		case err != nil:
			return
		case len(frame) > wire.MaxInputBytes:
			s.refuseInput(frame, websocket.CloseMessageTooBig, policy.Invalidf("A message may be %d MiB.", wire.MaxInputBytes>>20))
		case wire.Raw(frame).Kind() == '[' && json.Valid(frame):
			for item := range wire.Items(frame) {
				s.handle(item)
			}
		default:
			s.handle(frame)
		}
	}
}

// refuseInput answers a message that could not be decoded. Without an id, its
// sender would wait for ever, so then the socket is closed too, as Core's would be.
func (s *socket) refuseInput(input wire.Raw, closeCode int, err error) {
	if id, ok := positiveInteger(json.Number(wire.Member(input, "id"))); ok {
		s.fail(id, err)
		return
	}
	s.fail(nil, err)
	s.end(&stream.Closing{Code: closeCode, Reason: err.Error()})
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
	value, err := wire.DecodeInput(input)
	if err != nil {
		s.refuseInput(input, websocket.CloseInvalidFramePayloadData, invalidJSON(err))
		return
	}
	params, isObject := value.(map[string]any)
	id, hasID := positiveInteger(params["id"])
	name, _ := params["type"].(string)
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
		if err := s.run(id, name, params); err != nil {
			s.fail(id, err)
		}
	}
}

func (s *socket) run(id int64, name string, params map[string]any) error {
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
	s.lastID = id
	r := &request{socket: s, id: id, caller: caller, params: params}
	defer r.inProgress.Release()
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
	if err := command.params.check(params); err != nil {
		return err
	}
	if command.scope == policy.DevicesRead {
		s.reader.CountRead(caller)
		s.settle()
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
	s.send(map[string]any{"id": id, "type": "result", "success": false, "error": s.socketError(err)})
}

// request is one command whose parameters have the right types.
type request struct {
	*socket
	id     int64
	caller policy.Caller
	params map[string]any
	// inProgress is released when the command returns, unless later has taken it.
	inProgress server.Claim
}

// answer sends a result, or returns the error that came in its place.
func (r *request) answer(result wire.Raw, err error) error {
	if err == nil {
		r.out.Put(message{resultMessage, r.id, result})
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
	inProgress := r.inProgress.Move()
	go func() {
		defer release()
		defer inProgress.Release()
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

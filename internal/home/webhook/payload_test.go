package webhook

import (
	"strings"
	"testing"
)

func TestRebuild(t *testing.T) {
	const parts = "--b\r\nContent-Disposition: form-data; name=\"payload\"\r\n\r\n{\"a\": 1}\r\n" +
		"--b\r\nContent-Disposition: form-data; name=\"thumb\"; filename=\"t.jpg\"\r\n\r\n\xff\xd8\r\n--b--\r\n"
	for _, c := range []struct{ contentType, body, wantType, want string }{
		{"application/vnd.hook+JSON; charset=utf-8", "\uFEFF{\"b\": 1.0, \"a\": [ ]}\n", "application/json", `{"b":1.0,"a":[]}`},
		{"application/json", "", "application/json", ""},
		{formType + "; charset=UTF-8", "b=1+2&a=%C3%A9&b=100%&flag&&c=x;y\n", formType, "b=1+2&a=%C3%A9&b=100%25&flag=&c=x%3By"},
		{"multipart/form-data; boundary=b", parts, formType, "payload=%7B%22a%22%3A+1%7D"},
		{"application/json; charset=iso-8859-1", "\"\xe9\"", "application/json", `"é"`},
		{"", "hello", "text/plain", "hello"},
	} {
		got, err := Rebuild(c.contentType, []byte(c.body), "z=1&a=b c")
		if want := (Payload{c.wantType, c.want, "z=1&a=b+c"}); err != nil || got != want {
			t.Errorf("%q: want %+v, got %+v %v", c.body, want, got, err)
		}
	}
	for _, c := range [][2]string{
		{"application/json", `{"a":`},
		{"application/json", `"\ud800"`},
		{"application/json", strings.Repeat("[", 40) + strings.Repeat("]", 40)},
		{"multipart/form-data; boundary=b", parts[:60]},
		{"multipart/form-data", parts},
		{"image/jpeg", "\xff\xd8"},
		{"text/plain", strings.Repeat("x", MaxPayloadBytes+1)},
	} {
		if got, err := Rebuild(c[0], []byte(c[1]), ""); err == nil {
			t.Errorf("%s %.40q was passed as %.40q", c[0], c[1], got.Body)
		}
	}
}

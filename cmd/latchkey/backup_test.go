package main

import (
	"archive/zip"
	"bytes"
	"database/sql"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"

	"latchkey/internal/demo"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/test/harness/haclient"
)

func (m *machine) must(err error) {
	m.t.Helper()
	if err != nil {
		m.t.Fatal(err)
	}
}

func (m *machine) do(line string, texts ...string) string {
	m.t.Helper()
	return strings.TrimSpace(m.run(0, strings.Fields(line), texts...))
}

func (m *machine) read(name string) []byte {
	m.t.Helper()
	content, err := os.ReadFile(filepath.Join(m.home, name))
	m.must(err)
	return content
}

func (m *machine) write(name string, content []byte) {
	m.t.Helper()
	m.must(os.WriteFile(filepath.Join(m.home, name), content, 0o600))
}

const databaseFile = "latchkey/latchkey.db"

func TestABackupMadeWhileServingIsRestoredWhole(t *testing.T) {
	m := newMachine(t)
	house, url := gatewaytest.Simulate(t, demo.Options{})
	serve := func(dataDir string) (*process, string) {
		p := m.start("serve", "--listen", "127.0.0.1:0", "--ha-url", url, "--ha-token", house.Token(), "--data-dir", dataDir)
		p.await(`(connected to Home Assistant)`)
		return p, "http://" + p.await(`address=(\S+)`)
	}
	kept := m.do("token create --name Kept --control light.* --scope devices:write --scope devices:read --scope audit:read")
	key := bytes.Repeat([]byte{7}, 32)
	m.write("latchkey/secrets.key", key)
	server, address := serve("latchkey")

	client, stop, calls := haclient.New(address, kept), make(chan struct{}), make(chan int)
	toggle := func() error {
		return client.CallService(m.ctx, "light", "toggle", haclient.Object{"entity_id": "light.kitchen_ceiling"})
	}
	m.must(toggle())
	go func() {
		for n := 0; ; n++ {
			select {
			case <-stop:
				calls <- n
				return
			default:
				if err := toggle(); err != nil {
					t.Errorf("a call during the backup: %v", err)
				}
			}
		}
	}()
	m.do("backup copy.zip", "Wrote copy.zip")
	m.do("backup copy.zip")
	if close(stop); <-calls == 0 {
		t.Error("nothing was written during the backup")
	}
	if info, err := os.Stat(filepath.Join(m.home, "copy.zip")); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the backup is %v (%v)", info, err)
	}
	later := m.do("token create --name Later")
	m.run(1, []string{"restore", "copy.zip"}, "stop it, restore, and start it again")
	m.must(server.cmd.Process.Kill()) // This leaves a write-ahead log, which must not be applied to the backup.
	_ = server.cmd.Wait()

	m.do("restore copy.zip", "is kept in", "work again")
	m.do("restore copy.zip --data-dir elsewhere")
	for _, dataDir := range []string{"latchkey", "elsewhere"} {
		server, address = serve(dataDir)
		rows, err := haclient.New(address, kept).Get(m.ctx, "/api/v1/audit")
		if m.must(err); !strings.Contains(rows.String(), `"action":"restore"`) || !strings.Contains(rows.String(), "light.toggle") {
			t.Errorf("the audit log in %s is %.300s", dataDir, rows)
		}
		if reply, err := haclient.New(address, later).Get(m.ctx, "/api/"); err != nil || reply.Status != 401 {
			t.Errorf("a token from after the backup gets %v (%v)", reply, err)
		}
		if !bytes.Equal(m.read(dataDir+"/secrets.key"), key) {
			t.Errorf("the key in %s is another", dataDir)
		}
		server.stop(syscall.SIGTERM)
	}
	before, _ := filepath.Glob(filepath.Join(m.home, "latchkey", "before-restore-*"))
	if len(before) != 1 || !strings.Contains(m.do("token list --data-dir "+before[0]), "Later") {
		t.Errorf("the data from before is not in %q", before)
	}
}

// badDatabases returns a damaged and a too new form of the machine's database, by what is said of them.
func (m *machine) badDatabases() map[string][]byte {
	sound := m.read(databaseFile)
	m.write("newer.db", sound)
	db, err := sql.Open("sqlite", filepath.Join(m.home, "newer.db"))
	m.must(err)
	_, err = db.Exec(`INSERT INTO goose_db_version (version_id, is_applied) VALUES (99999, 1)`)
	m.must(err)
	m.must(db.Close())
	damaged := bytes.Clone(sound)
	copy(damaged[4096*3:], bytes.Repeat([]byte{0xA5}, 4096*4))
	return map[string][]byte{"damaged": damaged, "newer version": m.read("newer.db")}
}

func TestABadDatabaseIsNamedAndLeftUntouched(t *testing.T) {
	m := newMachine(t)
	m.run(1, []string{"backup", "copy.zip"}, "there is no database")
	m.do("token create --name Kept")
	m.do("backup copy.zip")
	for complaint, content := range m.badDatabases() {
		m.write(databaseFile, content)
		for _, line := range []string{"token list", "backup other.zip", "serve --listen 127.0.0.1:0 --ha-url http://127.0.0.1:1 --ha-token x"} {
			if m.run(1, strings.Fields(line), complaint); !bytes.Equal(m.read(databaseFile), content) {
				t.Errorf("%s changed a database that is %s", line, complaint)
			}
		}
		if m.do("restore copy.zip"); !strings.Contains(m.do("token list"), "Kept") {
			t.Errorf("a restore did not replace a database that is %s", complaint)
		}
	}
}

func TestABadBackupChangesNothing(t *testing.T) {
	m := newMachine(t)
	m.do("token create --name Kept")
	m.do("backup copy.zip")
	sound := m.read("copy.zip")
	zipped := func(name string, content []byte) []byte {
		var out bytes.Buffer
		archive := zip.NewWriter(&out)
		w, _ := archive.Create(name)
		_, _ = w.Write(content)
		m.must(archive.Close())
		return out.Bytes()
	}
	flipped := bytes.Clone(sound)
	flipped[len(flipped)/2] ^= 0xFF
	contents := func() map[string]string {
		files := map[string]string{}
		m.must(fs.WalkDir(os.DirFS(m.home), "latchkey", func(name string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() && !strings.HasSuffix(name, ".lock") {
				files[name] = string(m.read(name))
			}
			return err
		}))
		return files
	}
	bad, before := m.badDatabases(), contents()

	for _, c := range []struct {
		content   []byte
		complaint string
	}{
		{[]byte("notes"), "not a Latchkey backup"},
		{sound[:len(sound)/2], "cut short"},
		{flipped, "damaged"},
		{zipped("photo.jpg", nil), "it has no latchkey.db"},
		{zipped("latchkey.db", nil), "damaged"},
		{zipped("latchkey.db", bad["damaged"]), "damaged"},
		{zipped("latchkey.db", bad["newer version"]), "newer version"},
	} {
		m.write("bad.zip", c.content)
		if m.run(1, []string{"restore", "bad.zip"}, c.complaint); !cmp.Equal(before, contents()) {
			t.Errorf("a backup that is %q changed the data directory", c.complaint)
		}
	}
	m.run(1, []string{"restore", "missing.zip"}, "no such file")
	m.run(1, []string{"backup", databaseFile}, "is not replaced")
	m.run(1, []string{"backup", "nowhere/copy.zip"}, "nowhere")
}

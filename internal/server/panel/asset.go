package panel

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"strconv"
	"strings"
	"sync"

	"latchkey/internal/server"
)

// asset is a file whose name holds a hash of its content, so it may be cached for ever.
type asset struct {
	mediaType string
	plain     func() ([]byte, error)
	// packed is made at the first request, so a gateway whose panel nobody opens pays nothing.
	packed func() ([]byte, error)
}

func listAssets(build fs.FS) (map[string]*asset, error) {
	// Package mime would take these from the machine's own tables, which may be wrong.
	mediaTypes := map[string]string{
		".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8", ".svg": "image/svg+xml",
	}
	entries, err := fs.ReadDir(build, assetsDir)
	if err != nil {
		return nil, err
	}
	assets := make(map[string]*asset, len(entries))
	for _, entry := range entries {
		name := entry.Name()
		file := &asset{mediaType: mediaTypes[path.Ext(name)]}
		if file.mediaType == "" {
			return nil, fmt.Errorf("%s is of an unknown type", name)
		}
		file.plain = func() ([]byte, error) { return fs.ReadFile(build, path.Join(assetsDir, name)) }
		file.packed = sync.OnceValues(file.pack)
		assets[name] = file
	}
	return assets, nil
}

func (a *asset) pack() ([]byte, error) {
	plain, err := a.plain()
	if err != nil {
		return nil, err
	}
	var packed bytes.Buffer
	writer, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression) // Only a bad level fails.
	_, _ = writer.Write(plain)                                      // Close reports the same.
	err = writer.Close()
	return packed.Bytes(), err
}

func (a *asset) serve(w http.ResponseWriter, r *http.Request) error {
	read, packs := a.plain, AcceptsGzip(r)
	if packs {
		read = a.packed
	}
	content, err := read()
	if err != nil {
		return err
	}
	header := w.Header()
	if packs {
		header.Set("Content-Encoding", "gzip")
	}
	header.Set("Cache-Control", "public, max-age=31536000, immutable")
	header.Set("Vary", "Accept-Encoding")
	header.Set("Content-Length", strconv.Itoa(len(content)))
	return server.Send(w, http.StatusOK, a.mediaType, content)
}

// AcceptsGzip reports whether the request names gzip, with a weight above zero.
func AcceptsGzip(r *http.Request) bool {
	for offer := range strings.SplitSeq(strings.Join(r.Header.Values("Accept-Encoding"), ","), ",") {
		coding, weight, weighted := strings.Cut(strings.ToLower(strings.ReplaceAll(offer, " ", "")), ";q=")
		if coding == "gzip" {
			q, _ := strconv.ParseFloat(weight, 64)
			return !weighted || q > 0
		}
	}
	return false
}

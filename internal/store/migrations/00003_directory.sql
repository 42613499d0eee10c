-- +goose Up
-- The home as last seen. kind is a kind of place (id and name), 'entity' (the
-- registry entry's id and the entity id) or 'setting'.
CREATE TABLE directory (
    kind TEXT NOT NULL,
    id   TEXT NOT NULL,
    name TEXT NOT NULL,
    PRIMARY KEY (kind, id)
) STRICT, WITHOUT ROWID;

-- +goose Up

-- Times are microseconds since 1970, UTC.
CREATE TABLE automation_groups (
    id          TEXT PRIMARY KEY,
    name        TEXT NOT NULL,
    description TEXT NOT NULL,
    members     TEXT NOT NULL, -- a JSON array of automation ids
    created_at  INTEGER NOT NULL
) STRICT;

-- The webhook ids whose calls are passed to Core.
CREATE TABLE webhooks (
    id          TEXT PRIMARY KEY,     -- public, and unrelated to the webhook id
    secret_hash BLOB NOT NULL UNIQUE, -- SHA-256 of the webhook id
    name        TEXT NOT NULL,
    created_by  TEXT NOT NULL,
    created_at  INTEGER NOT NULL
) STRICT;

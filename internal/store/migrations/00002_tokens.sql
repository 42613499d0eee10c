-- +goose Up

-- Times are microseconds since 1970, UTC. Lists are JSON arrays.
CREATE TABLE tokens (
    id              INTEGER PRIMARY KEY, -- a maker's is below those of its tokens
    key_id          TEXT NOT NULL UNIQUE,
    -- Every change but one of last_used_at takes a number above all others.
    revision        INTEGER NOT NULL,
    secret_hash     BLOB NOT NULL,
    old_secret_hash BLOB NOT NULL,       -- the secret before the last rotation, or zeros
    grace_ends_at   INTEGER,
    maker           TEXT REFERENCES tokens (key_id),
    owner           TEXT NOT NULL,       -- a user's id, or empty
    tenant          TEXT NOT NULL,       -- a tenant's id, or empty; it stays when the tenant is deleted
    created_by      TEXT NOT NULL,
    created_at      INTEGER NOT NULL,
    revoked_at      INTEGER,
    last_used_at    INTEGER,
    name            TEXT NOT NULL,
    grant_json      TEXT NOT NULL,
    scopes          TEXT NOT NULL,       -- when empty, those that the grant needs
    not_before      INTEGER,
    expires_at      INTEGER,
    schedule        TEXT NOT NULL,
    networks        TEXT NOT NULL,
    rate_limit      INTEGER NOT NULL,
    report_admin    INTEGER NOT NULL
) STRICT;

CREATE UNIQUE INDEX tokens_by_revision ON tokens (revision);

-- +goose Up

-- For a token that an app was given: the app, and the hashes of its short-lived secrets, as JSON.
ALTER TABLE tokens ADD COLUMN app TEXT;

-- Apps that have registered themselves. Times are microseconds since 1970, UTC.
CREATE TABLE oauth_clients (
    id            TEXT PRIMARY KEY,
    name          TEXT NOT NULL,
    website       TEXT NOT NULL,
    redirect_uris TEXT NOT NULL, -- a JSON array
    registered_at INTEGER NOT NULL,
    used          INTEGER NOT NULL -- whether it has ever been given a token
) STRICT;

-- One row for each token that an app was given. Secrets are kept as SHA-256.
CREATE TABLE refresh_tokens (
    key_id        TEXT PRIMARY KEY REFERENCES tokens (key_id) ON DELETE CASCADE,
    client_id     TEXT NOT NULL,
    family_hash   BLOB NOT NULL, -- of the half that every generation shares
    current_hash  BLOB NOT NULL,
    previous_hash BLOB NOT NULL, -- or zeros
    salt          BLOB NOT NULL, -- with the previous token, it gives the current one
    rotated_at    INTEGER NOT NULL
) STRICT;

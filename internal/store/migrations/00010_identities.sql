-- +goose Up

-- The identity providers that admins have added. The one from the settings has no row.
CREATE TABLE identity_providers (
    slug   TEXT PRIMARY KEY,
    spec   TEXT NOT NULL, -- JSON
    secret BLOB           -- sealed with the file secrets.key
) STRICT;

-- Who a user is at a provider. Times are microseconds since 1970, UTC.
CREATE TABLE identities (
    id           TEXT PRIMARY KEY,
    issuer       TEXT NOT NULL,
    subject      TEXT NOT NULL,
    user_id      TEXT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    provider     TEXT NOT NULL,    -- the slug of the one that last admitted it
    label        TEXT NOT NULL,    -- an email address or a name, for people
    made_account INTEGER NOT NULL, -- if so, its claims set the account's role
    created_at   INTEGER NOT NULL,
    last_used_at INTEGER NOT NULL,
    UNIQUE (issuer, subject),
    UNIQUE (user_id, issuer)
) STRICT;

-- +goose Up

-- Triggers raise a table's revision at every change, so that a copy in memory can follow it.
CREATE TABLE revisions (
    name     TEXT PRIMARY KEY,
    revision INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- Times are microseconds since 1970, UTC.
CREATE TABLE users (
    id             TEXT PRIMARY KEY,  -- random, and never used again
    created_at     INTEGER NOT NULL,
    username       TEXT UNIQUE,
    email          TEXT UNIQUE,
    email_verified INTEGER NOT NULL,
    display_name   TEXT NOT NULL,
    role           TEXT NOT NULL,     -- given here; ha_admin overrides it
    disabled       INTEGER NOT NULL,
    password_hash  TEXT NOT NULL,     -- in PHC format, or empty
    -- What Home Assistant last said of the linked user.
    ha_user_id     TEXT UNIQUE,
    ha_name        TEXT NOT NULL,
    ha_admin       INTEGER NOT NULL,
    ha_active      INTEGER NOT NULL
) STRICT;

INSERT INTO revisions VALUES ('users', 1);

-- +goose StatementBegin
CREATE TRIGGER users_insert AFTER INSERT ON users BEGIN
    UPDATE revisions SET revision = revision + 1 WHERE name = 'users';
END;
CREATE TRIGGER users_update AFTER UPDATE ON users BEGIN
    UPDATE revisions SET revision = revision + 1 WHERE name = 'users';
END;
CREATE TRIGGER users_delete AFTER DELETE ON users BEGIN
    UPDATE revisions SET revision = revision + 1 WHERE name = 'users';
END;
-- +goose StatementEnd

-- Recent wrong passwords. target is a user's id, or the hash of a name that no user has.
CREATE TABLE password_failures (
    target  TEXT NOT NULL,
    purpose TEXT NOT NULL,
    count   INTEGER NOT NULL,
    last_at INTEGER NOT NULL,
    PRIMARY KEY (target, purpose)
) STRICT, WITHOUT ROWID;

CREATE INDEX password_failures_by_time ON password_failures (last_at);

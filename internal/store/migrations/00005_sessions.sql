-- +goose Up

-- Ending a session deletes its row. Times are microseconds since 1970, UTC.
CREATE TABLE sessions (
    id         TEXT PRIMARY KEY,
    user_id    TEXT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    method     TEXT NOT NULL,
    provider   TEXT NOT NULL,
    id_token   TEXT NOT NULL,
    remember   INTEGER NOT NULL,
    address    TEXT NOT NULL,
    user_agent TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    renewed_at INTEGER NOT NULL,
    expires_at INTEGER NOT NULL,
    generation INTEGER NOT NULL, -- of the refresh token
    rotated_at INTEGER NOT NULL
) STRICT;

CREATE INDEX sessions_by_user ON sessions (user_id);

INSERT INTO revisions VALUES ('sessions', 1);

-- +goose StatementBegin
CREATE TRIGGER sessions_insert AFTER INSERT ON sessions BEGIN
    UPDATE revisions SET revision = revision + 1 WHERE name = 'sessions';
END;
CREATE TRIGGER sessions_update AFTER UPDATE ON sessions BEGIN
    UPDATE revisions SET revision = revision + 1 WHERE name = 'sessions';
END;
CREATE TRIGGER sessions_delete AFTER DELETE ON sessions BEGIN
    UPDATE revisions SET revision = revision + 1 WHERE name = 'sessions';
END;
-- +goose StatementEnd

-- The secret that signs when the setting jwt_secret is empty.
CREATE TABLE session_secret (
    id     INTEGER PRIMARY KEY CHECK (id = 1),
    secret TEXT NOT NULL
) STRICT;

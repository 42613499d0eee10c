-- +goose Up

-- Whether the user made the account themselves, with an address of their own choosing.
ALTER TABLE users ADD COLUMN registered INTEGER NOT NULL DEFAULT 0;

-- Times are microseconds since 1970, UTC. Using a link deletes its row.
CREATE TABLE account_links (
    secret_hash BLOB PRIMARY KEY,
    purpose     TEXT NOT NULL,    -- verify or reset
    user_id     TEXT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    mailed      INTEGER NOT NULL, -- whether the secret went to the user's address and nowhere else
    expires_at  INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE INDEX account_links_by_user ON account_links (user_id);

-- A link does not outlast the address that it went to, or the password that it was to replace.
-- +goose StatementBegin
CREATE TRIGGER users_update_links AFTER UPDATE ON users BEGIN
    DELETE FROM account_links WHERE user_id = new.id
        AND (new.email IS NOT old.email OR new.disabled OR purpose = 'reset' AND new.password_hash <> old.password_hash);
END;
-- +goose StatementEnd

-- Accounts that will be made when their address is proved. Until then they hold no claim to it.
CREATE TABLE registrations (
    secret_hash   BLOB PRIMARY KEY,
    email         TEXT NOT NULL,
    display_name  TEXT NOT NULL,
    password_hash TEXT NOT NULL,
    invitation_id TEXT NOT NULL, -- or empty
    expires_at    INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

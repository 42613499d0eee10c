-- +goose Up

-- Times are microseconds since 1970, UTC.
CREATE TABLE tenants (
    id         TEXT PRIMARY KEY, -- never used again, though the slug may be
    slug       TEXT NOT NULL UNIQUE,
    name       TEXT NOT NULL,
    grant_json TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    -- The user who made it for themselves. Empty when a platform admin made it.
    founder    TEXT NOT NULL,
    personal   INTEGER NOT NULL
) STRICT;

-- A user can be a member by hand and by several identity providers. The highest role counts.
CREATE TABLE tenant_members (
    tenant_id TEXT NOT NULL REFERENCES tenants (id) ON DELETE CASCADE,
    user_id   TEXT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    provider  TEXT NOT NULL, -- empty for by hand
    role      TEXT NOT NULL,
    joined_at INTEGER NOT NULL,
    PRIMARY KEY (tenant_id, user_id, provider)
) STRICT, WITHOUT ROWID;

CREATE INDEX tenant_members_by_user ON tenant_members (user_id);

INSERT INTO revisions VALUES ('tenants', 1);

-- +goose StatementBegin
CREATE TRIGGER tenants_insert AFTER INSERT ON tenants BEGIN
    UPDATE revisions SET revision = revision + 1 WHERE name = 'tenants';
END;
CREATE TRIGGER tenants_update AFTER UPDATE ON tenants BEGIN
    UPDATE revisions SET revision = revision + 1 WHERE name = 'tenants';
END;
CREATE TRIGGER tenants_delete AFTER DELETE ON tenants BEGIN
    UPDATE revisions SET revision = revision + 1 WHERE name = 'tenants';
END;
CREATE TRIGGER tenant_members_insert AFTER INSERT ON tenant_members BEGIN
    UPDATE revisions SET revision = revision + 1 WHERE name = 'tenants';
END;
CREATE TRIGGER tenant_members_update AFTER UPDATE ON tenant_members BEGIN
    UPDATE revisions SET revision = revision + 1 WHERE name = 'tenants';
END;
CREATE TRIGGER tenant_members_delete AFTER DELETE ON tenant_members BEGIN
    UPDATE revisions SET revision = revision + 1 WHERE name = 'tenants';
END;

-- A user's own tenants go with them, unless one has been given a grant or another member.
CREATE TRIGGER users_delete_tenants AFTER DELETE ON users BEGIN
    DELETE FROM tenants WHERE founder = old.id AND grant_json = '{}'
        AND NOT EXISTS (SELECT 1 FROM tenant_members WHERE tenant_id = tenants.id AND user_id <> old.id);
END;
-- +goose StatementEnd

-- Accepting or withdrawing an invitation deletes its row.
CREATE TABLE invitations (
    id          TEXT PRIMARY KEY,
    secret_hash BLOB NOT NULL UNIQUE,
    tenant_id   TEXT NOT NULL REFERENCES tenants (id) ON DELETE CASCADE,
    role        TEXT NOT NULL,
    email       TEXT NOT NULL,    -- the only address that may accept it, or empty
    mailed      INTEGER NOT NULL, -- whether the secret went to that address and nowhere else
    inviter     TEXT NOT NULL,    -- a user's id, or empty
    created_at  INTEGER NOT NULL,
    expires_at  INTEGER NOT NULL
) STRICT;

CREATE INDEX invitations_by_tenant ON invitations (tenant_id);

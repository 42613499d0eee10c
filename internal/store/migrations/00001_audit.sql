-- +goose Up

-- Times are microseconds since 1970, UTC.
CREATE TABLE audit (
    id            INTEGER PRIMARY KEY AUTOINCREMENT,
    time          INTEGER NOT NULL,
    last_time     INTEGER NOT NULL,
    count         INTEGER NOT NULL,
    -- For a refusal, a generous guess at the bytes it takes on disk. Else NULL.
    refusal_size  INTEGER,
    source        TEXT NOT NULL,
    actor_id      TEXT NOT NULL,
    address       TEXT NOT NULL,
    door          TEXT NOT NULL,
    action        TEXT NOT NULL,
    outcome       TEXT NOT NULL,
    actor_name    TEXT NOT NULL,
    subject       TEXT NOT NULL,
    code          TEXT NOT NULL,
    context_id    TEXT NOT NULL,
    reason        TEXT NOT NULL,
    missing_kind  TEXT NOT NULL,
    missing_value TEXT NOT NULL,
    entities      TEXT NOT NULL, -- a JSON array
    tenant        TEXT NOT NULL  -- its id, or empty
) STRICT;

-- Each index costs every service call one more page, so the columns with few
-- values share the first.
CREATE INDEX audit_by_time    ON audit (time, id, source, door, outcome);
CREATE INDEX audit_by_actor   ON audit (actor_id, time);
CREATE INDEX audit_by_address ON audit (address, time);
CREATE INDEX audit_by_action  ON audit (action, time);
CREATE INDEX audit_by_outcome ON audit (outcome, time) WHERE outcome <> 'allowed';
CREATE INDEX audit_by_context ON audit (context_id, time) WHERE context_id <> '';
CREATE INDEX audit_by_tenant  ON audit (tenant, time) WHERE tenant <> '';
CREATE INDEX audit_refusals   ON audit (actor_id, time, refusal_size) WHERE refusal_size IS NOT NULL;

-- The index of audit.entities.
CREATE TABLE audit_entities (
    entity_id TEXT NOT NULL,
    time      INTEGER NOT NULL,
    audit_id  INTEGER NOT NULL,
    PRIMARY KEY (entity_id, time, audit_id)
) STRICT, WITHOUT ROWID;

-- +goose StatementBegin
CREATE TRIGGER audit_entities_delete AFTER DELETE ON audit BEGIN
    DELETE FROM audit_entities
    WHERE entity_id IN (SELECT value FROM json_each(old.entities)) AND time = old.time AND audit_id = old.id;
END;
-- +goose StatementEnd

CREATE TABLE audit_reads (
    hour     INTEGER NOT NULL,
    actor_id TEXT NOT NULL,
    count    INTEGER NOT NULL,
    PRIMARY KEY (hour, actor_id)
) STRICT, WITHOUT ROWID;

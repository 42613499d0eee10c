-- +goose Up

-- All that a refused request needed, as JSON, or empty.
ALTER TABLE audit ADD COLUMN asked TEXT NOT NULL DEFAULT '';

-- A group of refusals is not listed until it has a later one, or more, than this.
CREATE TABLE audit_dismissals (
    actor_id  TEXT NOT NULL,
    group_id  TEXT NOT NULL,
    last_time INTEGER NOT NULL,
    count     INTEGER NOT NULL,
    PRIMARY KEY (actor_id, group_id)
) STRICT, WITHOUT ROWID;

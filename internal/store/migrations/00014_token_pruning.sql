-- +goose Up

-- The highest revision that a deleted token may have had, so that none is used twice.
INSERT INTO revisions VALUES ('tokens', 0);

-- A database that had tokens before they were ever pruned has one row here, and loses none
-- before begins_at. That is set by the first server to run with a clock that is not behind.
CREATE TABLE token_pruning (
    id        INTEGER PRIMARY KEY CHECK (id = 1),
    begins_at INTEGER
) STRICT;

INSERT INTO token_pruning SELECT 1, NULL WHERE EXISTS (SELECT 1 FROM tokens);

-- Deleting a token looks for those that it made.
CREATE INDEX tokens_by_maker ON tokens (maker) WHERE maker IS NOT NULL;

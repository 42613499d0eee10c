-- +goose Up

-- The id of the preset that the token began as, or empty.
ALTER TABLE tokens ADD COLUMN preset TEXT NOT NULL DEFAULT '';

-- +goose Up

-- What a scene or script went on to act on, as a JSON array, or NULL. audit_entities indexes these too.
ALTER TABLE audit ADD COLUMN effects TEXT;

-- +goose StatementBegin
CREATE TRIGGER audit_effects_delete AFTER DELETE ON audit WHEN old.effects IS NOT NULL BEGIN
    DELETE FROM audit_entities
    WHERE entity_id IN (SELECT value FROM json_each(old.effects)) AND time = old.time AND audit_id = old.id;
END;
-- +goose StatementEnd

-- +goose Up

-- Who sets the role of an account that an identity provider made: provider, or hand. Empty for other accounts.
ALTER TABLE users ADD COLUMN role_source TEXT NOT NULL DEFAULT '';
UPDATE users SET role_source = 'provider' WHERE id IN (SELECT user_id FROM identities WHERE made_account);

-- The address that a link gives its user. Empty for a link that went to the one they have.
ALTER TABLE account_links ADD COLUMN new_email TEXT NOT NULL DEFAULT '';

-- An identity whose provider is gone does not belong to the next one of that slug. The one from the settings has no row.
UPDATE identities SET provider = '' WHERE provider <> 'oidc' AND provider NOT IN (SELECT slug FROM identity_providers);

-- The entries of the setting oidc_group_tenants. One ends with its tenant, and stays ended for as long as the setting has it.
CREATE TABLE configured_groups (
    name   TEXT NOT NULL,
    tenant TEXT NOT NULL, -- a slug
    ended  INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (name, tenant)
) STRICT, WITHOUT ROWID;

-- Each stored provider that maps a group to a tenant that is gone, as it is without those entries.
CREATE VIEW providers_pruned AS
SELECT slug, json_set(spec, '$.tenants', json((
        SELECT json_group_array(json(value)) FROM json_each(spec, '$.tenants')
        WHERE value ->> 'tenant' IN (SELECT slug FROM tenants)))) AS spec
FROM identity_providers
WHERE EXISTS (SELECT 1 FROM json_each(spec, '$.tenants') WHERE type = 'object' AND value ->> 'tenant' NOT IN (SELECT slug FROM tenants));

UPDATE identity_providers SET spec = pruned.spec FROM providers_pruned AS pruned WHERE pruned.slug = identity_providers.slug;

-- The invitations whose maker is no longer an admin. They must not work again when the maker is one again.
CREATE VIEW invitations_orphaned AS
SELECT id FROM invitations WHERE inviter <> ''
    AND NOT EXISTS (SELECT 1 FROM users WHERE users.id = inviter AND (users.role = 'admin' OR ha_admin))
    AND NOT EXISTS (SELECT 1 FROM tenant_members AS m WHERE m.tenant_id = invitations.tenant_id AND user_id = inviter AND m.role = 'admin');

DELETE FROM invitations WHERE id IN (SELECT id FROM invitations_orphaned);

-- +goose StatementBegin
CREATE TRIGGER tenants_delete_groups AFTER DELETE ON tenants BEGIN
    UPDATE configured_groups SET ended = 1 WHERE tenant = old.slug;
    UPDATE identity_providers SET spec = pruned.spec FROM providers_pruned AS pruned WHERE pruned.slug = identity_providers.slug;
END;

CREATE TRIGGER tenant_members_update_invitations AFTER UPDATE ON tenant_members WHEN old.role = 'admin' BEGIN
    DELETE FROM invitations WHERE id IN (SELECT id FROM invitations_orphaned);
END;
CREATE TRIGGER tenant_members_delete_invitations AFTER DELETE ON tenant_members WHEN old.role = 'admin' BEGIN
    DELETE FROM invitations WHERE id IN (SELECT id FROM invitations_orphaned);
END;
CREATE TRIGGER users_demote_invitations AFTER UPDATE ON users WHEN new.role <> old.role OR new.ha_admin <> old.ha_admin BEGIN
    DELETE FROM invitations WHERE id IN (SELECT id FROM invitations_orphaned);
END;

-- Old mail lets nobody back in.
CREATE TRIGGER users_delete_mail AFTER DELETE ON users BEGIN
    DELETE FROM invitations WHERE email = old.email OR inviter = old.id;
    DELETE FROM registrations WHERE email = old.email;
END;
CREATE TRIGGER users_disable_mail AFTER UPDATE ON users WHEN new.disabled AND NOT old.disabled BEGIN
    DELETE FROM invitations WHERE email = old.email;
    DELETE FROM registrations WHERE email = old.email;
END;

-- A member who changes their address keeps no invitation to the old one, which removing them would miss.
-- One who loses an address that they only claimed must not take its owner's invitation along.
CREATE TRIGGER users_readdress_invitations AFTER UPDATE ON users
WHEN new.email IS NOT old.email AND NOT (new.email IS NULL AND old.registered AND NOT old.email_verified) BEGIN
    DELETE FROM invitations WHERE email = old.email AND tenant_id IN (SELECT tenant_id FROM tenant_members WHERE user_id = old.id);
END;

-- Whoever knew the old password may have asked for the new address.
CREATE TRIGGER users_password_links AFTER UPDATE ON users WHEN new.password_hash <> old.password_hash BEGIN
    DELETE FROM account_links WHERE user_id = new.id AND new_email <> '';
END;
-- +goose StatementEnd

-- +goose Up

-- One row: the latest time that Latchkey has seen, in microseconds since 1970, UTC.
CREATE TABLE clock (
    id      INTEGER PRIMARY KEY CHECK (id = 1),
    seen    INTEGER,
    leaps   TEXT NOT NULL,    -- a JSON array of the steps forward that are not yet believed
    rewound INTEGER NOT NULL, -- nanoseconds by which the other tables have yet to follow it back
    epoch   INTEGER NOT NULL  -- how often someone has vouched for the machine's clock
) STRICT;

-- The last row, and not the one with the latest time, which a wrong clock may have written.
-- 1767225600000000 is the start of 2026: an earlier time comes from a clock that was not set.
INSERT INTO clock VALUES (1, (SELECT time FROM audit WHERE time >= 1767225600000000 ORDER BY id DESC LIMIT 1), '[]', 0, 0);

-- For a row written while the clock was behind: the time from which its age counts,
-- or the largest integer until that is known.
ALTER TABLE audit ADD COLUMN ages_from INTEGER;
CREATE INDEX audit_undated ON audit (ages_from) WHERE ages_from IS NOT NULL;
UPDATE audit SET ages_from = 9223372036854775807 WHERE time < 1767225600000000;

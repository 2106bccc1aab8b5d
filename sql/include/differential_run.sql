-- Compare every configuration with a sequential scan: as built, and after much has changed.
CALL build_indexes(:'type');
SELECT 'VACUUM ' || string_agg(name, ', ') AS vacuum_all FROM key_tables \gset
:vacuum_all;
SELECT * FROM learn_answers();
TABLE comparison;

-- Empty whole regions and thin out the rest; new rows then take over the freed pages and TIDs.
CALL on_every_table($$
    DELETE FROM %I k USING pool p
    WHERE p.id = k.id AND (p.regime IN ('uniform', 'tiny') OR hashint4(k.id) %% 3 = 0) $$);
:vacuum_all;
CALL on_every_table(format($$
    INSERT INTO %%I SELECT id, (shapes).%I FROM pool
    WHERE id * 3 > (SELECT count(*) * 2 FROM pool) $$, :'type'));
-- These stay in the index as dead entries.
CALL on_every_table('DELETE FROM %I WHERE id %% 29 = 0');
SELECT * FROM learn_answers();
TABLE comparison;

SET client_min_messages = warning;
DROP SCHEMA differential CASCADE;
RESET client_min_messages;

-- Brings a twin to the state in which it is queried: all visible but for one table, which has dead rows.

SELECT 'VACUUM ANALYZE ' || string_agg(oid::regclass::text, ', ')
FROM pg_class WHERE relnamespace = current_schema::regnamespace AND relkind IN ('r', 'p') AND NOT relispartition \gexec

UPDATE churned SET g = sample(id + 30) WHERE id % 3 = 0;
DELETE FROM churned WHERE id % 7 = 0;

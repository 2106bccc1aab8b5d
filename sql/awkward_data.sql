-- Data that crashes or stalls other R-trees is ordinary: right answers, under 200 bytes a row.
SET temp_buffers = '64MB';
\set ECHO none
\i sql/include/compare.sql
\i sql/include/awkward.sql
\set ECHO all

-- Every variant, packed and inserted
SELECT name, nrows, ARRAY(SELECT pg_temp.faults(d, nrows, ARRAY(TABLE variant_options))) AS faults
FROM data_sets d;

-- Every other policy
SELECT name, ARRAY(SELECT pg_temp.faults(d, least(nrows, 10000), ARRAY(TABLE policy_options))) AS faults
FROM data_sets d;

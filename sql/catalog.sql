-- What the catalogs say of the access method, and where the extension may live.
\set ECHO none
\i sql/include/compare.sql
\set ECHO all

SELECT opcintype::regtype AS type, opcdefault, amvalidate(c.oid),
       (SELECT string_agg(format('%s %s', o.oprname, o.oprright::regtype), ', '
                          ORDER BY a.amopstrategy, o.oprright)
        FROM pg_amop a JOIN pg_operator o ON o.oid = a.amopopr
        WHERE a.amopfamily = c.opcfamily) AS operators
FROM pg_opclass c JOIN pg_am am ON am.oid = c.opcmethod
WHERE amname = 'rfamily' AND opcintype = ANY ('{box,point,polygon,circle}'::regtype[])
ORDER BY opcintype::regtype::text \gx

-- Every operator that GiST indexes for these types is indexed.
SELECT amopopr::regoperator AS missing FROM pg_amop a JOIN pg_am am ON am.oid = a.amopmethod
WHERE amname = 'gist' AND amoplefttype = ANY ('{box,point,polygon,circle,anyrange,anymultirange}'::regtype[])
EXCEPT
SELECT amopopr::regoperator FROM pg_amop a JOIN pg_am am ON am.oid = a.amopmethod
WHERE amname = 'rfamily';

-- amvalidate notices a class with no support function, or with one of the wrong signature.
BEGIN;
CREATE OPERATOR CLASS unsupported FOR TYPE box USING rfamily AS OPERATOR 3 &&;
CREATE OPERATOR CLASS misdeclared FOR TYPE box USING rfamily AS OPERATOR 3 &&, FUNCTION 1 area(box);
SELECT opcname, amvalidate(oid) FROM pg_opclass
WHERE opcname IN ('unsupported', 'misdeclared') ORDER BY oid;
ROLLBACK;

CREATE TABLE shapes (id int, b box, p point, g polygon, c circle);
CREATE INDEX shapes_b ON shapes USING rfamily (b) INCLUDE (id);
CREATE INDEX shapes_p ON shapes USING rfamily (p);
CREATE INDEX shapes_g ON shapes USING rfamily (g) INCLUDE (id);
CREATE INDEX shapes_c ON shapes USING rfamily (c);

SELECT property, pg_indexam_has_property(am.oid, property)
FROM pg_am am,
     unnest('{can_order,can_unique,can_multi_col,can_exclude,can_include}'::text[]) property
WHERE amname = 'rfamily';
SELECT property, pg_index_has_property('shapes_b', property)
FROM unnest('{clusterable,index_scan,bitmap_scan,backward_scan}'::text[]) property;
SELECT property,
       pg_index_column_has_property('shapes_b', 1, property) AS box,
       pg_index_column_has_property('shapes_p', 1, property) AS point,
       pg_index_column_has_property('shapes_g', 1, property) AS polygon,
       pg_index_column_has_property('shapes_c', 1, property) AS circle,
       pg_index_column_has_property('shapes_g', 2, property) AS included
FROM unnest('{asc,orderable,distance_orderable,returnable,search_array,search_nulls}'::text[]) property;

-- The inspection functions show keys past row-level security, so they need a grant.
CREATE ROLE regress_rfamily_user;
SELECT proname, has_function_privilege('regress_rfamily_user', oid, 'EXECUTE') AS public
FROM pg_proc WHERE proname ~ '^rfamily_(check|info|stats|nodes|svg)$' ORDER BY 1;

-- Making and using an index needs none.
CREATE SCHEMA regress_rfamily_user AUTHORIZATION regress_rfamily_user;
SET ROLE regress_rfamily_user;
CREATE TABLE own AS SELECT point(i, i) AS p FROM generate_series(1, 100) i;
CREATE INDEX own_p ON own USING rfamily (p);
SET enable_seqscan = off;
EXPLAIN (COSTS OFF) SELECT p FROM own ORDER BY p <-> '(7,7)' LIMIT 1;
SELECT p FROM own ORDER BY p <-> '(7,7)' LIMIT 1;
RESET enable_seqscan;
SELECT rfamily_check('own_p');
DROP TABLE own;
RESET ROLE;
DROP SCHEMA regress_rfamily_user;
DROP ROLE regress_rfamily_user;

-- Indexes go on working when the extension moves.
INSERT INTO shapes (id, b) SELECT i, pg_temp.scatter_box(i) FROM generate_series(1, 1000) i;
BEGIN;
CREATE SCHEMA elsewhere;
ALTER EXTENSION rfamily SET SCHEMA elsewhere;
REINDEX TABLE shapes;
SELECT elsewhere.rfamily_check('shapes_b', true);
SELECT * FROM pg_temp.compare($$SELECT id, c FROM shapes WHERE b && '(100,100),(300,300)'$$);
ROLLBACK;
DROP TABLE shapes;

-- The script takes nothing from the schema that it is installed in, nor from temporary objects.
BEGIN;
DROP EXTENSION rfamily;
CREATE SCHEMA hostile;
CREATE FUNCTION hostile.always(box, box) RETURNS bool LANGUAGE sql AS 'SELECT true';
CREATE OPERATOR hostile.&& (LEFTARG = box, RIGHTARG = box, FUNCTION = hostile.always);
CREATE OPERATOR FAMILY hostile.float_ops USING btree;
CREATE FUNCTION hostile.replace(text, text, text) RETURNS text LANGUAGE sql AS 'SELECT NULL';
CREATE FUNCTION hostile.unnest(text[]) RETURNS SETOF text LANGUAGE sql AS 'SELECT NULL';
CREATE DOMAIN hostile.point AS text;
CREATE DOMAIN hostile.regclass AS text;
CREATE TEMP TABLE circle ();
SET LOCAL search_path = hostile, pg_temp, pg_catalog;
CREATE EXTENSION rfamily SCHEMA hostile;
SET LOCAL search_path = pg_catalog, pg_temp;
DROP TABLE pg_temp.circle;
DROP OPERATOR hostile.&& (box, box);
DROP OPERATOR FAMILY hostile.float_ops USING btree;
DROP DOMAIN hostile.point, hostile.regclass;
SELECT count(*) AS classes, bool_and(amvalidate(oid)) AS valid
FROM pg_opclass WHERE opcnamespace = 'hostile'::regnamespace;
ROLLBACK;

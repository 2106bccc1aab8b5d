-- One twin of a world's tables, without its spatial indexes.  All have the columns id, kind and g.
-- The search path has the twin's schema and then the world's.
--
--   :type    geometry or geography
--   :point   the type of a column that is declared to hold the world's spots

CREATE TABLE figures (id int PRIMARY KEY, kind int, g :type);
INSERT INTO figures SELECT n, nullif(draw(n, 50, 6), 5), sample(n) FROM generate_series(1, 90) n;

CREATE TABLE points (id int PRIMARY KEY, kind int, g :point);
INSERT INTO points SELECT n, draw(n, 50, 5), CASE WHEN n % 67 <> 0 THEN spot(n) END FROM generate_series(1, 240) n;

CREATE TABLE undeclared_points (LIKE figures);
INSERT INTO undeclared_points SELECT * FROM points WHERE id <= 120;

CREATE TABLE areas (LIKE figures);
ALTER TABLE areas ALTER g SET STORAGE external;
INSERT INTO areas SELECT n, draw(n, 50, 5), area(n) FROM generate_series(1, 40) n;

CREATE TABLE vacant (LIKE figures);
CREATE TABLE churned AS TABLE figures;
CREATE TABLE by_kind AS TABLE figures;
CREATE TABLE by_kind_last AS SELECT * FROM points WHERE id <= 120;
CREATE TABLE by_expression AS TABLE figures;
CREATE TABLE partly AS TABLE figures;

CREATE DOMAIN place AS :type;
CREATE TABLE of_domain AS SELECT id, kind, g::place FROM figures;

-- The planner puts this function's query in its place.
CREATE FUNCTION figures_from(first int) RETURNS SETOF figures STABLE PARALLEL SAFE
BEGIN ATOMIC SELECT * FROM figures WHERE id >= first; END;

-- GiST itself finds an empty geometry to be within any box.
CREATE TABLE by_gist AS SELECT * FROM figures WHERE ST_IsEmpty(g::geometry) IS NOT TRUE;
CREATE TABLE by_both AS TABLE by_gist;

-- PostGIS raises an error for a third of these rows, unless a guard keeps them from it.
CREATE TABLE mixed AS
SELECT id, id % 3 AS kind, CASE id % 3 WHEN 0 THEN ST_SetSRID(g, 4269) ELSE g END AS g FROM figures;

-- One partition has its columns in another order.
CREATE TABLE parted (LIKE figures) PARTITION BY LIST (kind);
CREATE TABLE parted_low PARTITION OF parted FOR VALUES IN (0, 1);
CREATE TABLE parted_middle (g :type, kind int, id int NOT NULL);
ALTER TABLE parted ATTACH PARTITION parted_middle FOR VALUES IN (2);
CREATE TABLE parted_rest PARTITION OF parted DEFAULT PARTITION BY HASH (id);
CREATE TABLE parted_even PARTITION OF parted_rest FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE parted_odd PARTITION OF parted_rest FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO parted TABLE figures;

CREATE TABLE parent AS SELECT * FROM figures WHERE id % 4 = 0;
CREATE TABLE child (note text) INHERITS (parent);
CREATE TABLE child_by_gist () INHERITS (parent);
CREATE TABLE grandchild () INHERITS (child);
INSERT INTO child SELECT * FROM figures WHERE id % 4 = 1;
INSERT INTO child_by_gist SELECT * FROM by_gist WHERE id % 4 = 2;
INSERT INTO grandchild SELECT * FROM figures WHERE id % 4 = 3;

-- A condition that some of the rows meet, and that every world's index can serve.
CREATE FUNCTION central(g :type) RETURNS bool IMMUTABLE PARALLEL SAFE RETURN :central;

CREATE TABLE policy_by_id AS TABLE figures;
CREATE TABLE policy_by_place AS TABLE figures;
ALTER TABLE policy_by_id ENABLE ROW LEVEL SECURITY;
ALTER TABLE policy_by_place ENABLE ROW LEVEL SECURITY;
CREATE POLICY tenant ON policy_by_id USING (id % 4 <> 1);
CREATE POLICY region ON policy_by_place USING (:central);

-- The policy is the guard.
CREATE TABLE policy_on_mixed AS TABLE mixed;
ALTER TABLE policy_on_mixed ENABLE ROW LEVEL SECURITY;
CREATE POLICY guard ON policy_on_mixed USING (usable(ST_SRID(g)));

CREATE VIEW view_by_kind AS SELECT * FROM figures WHERE kind <> 1;
CREATE VIEW view_by_place AS SELECT * FROM points WHERE :central;
CREATE VIEW view_of_union AS TABLE areas UNION ALL SELECT id + 1000, kind, g FROM by_gist WHERE id <= 30;
CREATE VIEW barrier_by_place WITH (security_barrier) AS SELECT * FROM figures WHERE :central;
CREATE VIEW barrier_on_mixed WITH (security_barrier) AS SELECT * FROM mixed WHERE usable(ST_SRID(g));

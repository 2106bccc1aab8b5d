-- amvalidate accepts our operator classes, and names each fault of a bad one.
SELECT opcname, amvalidate(c.oid)
FROM pg_opclass c JOIN pg_am a ON a.oid = opcmethod WHERE amname = 'rfamily' ORDER BY 1;

BEGIN;
CREATE OPERATOR CLASS no_function FOR TYPE box USING rfamily AS OPERATOR 3 &&;
CREATE OPERATOR CLASS bad_function FOR TYPE box USING rfamily AS FUNCTION 1 area(box);
CREATE OPERATOR CLASS two_types FOR TYPE box USING rfamily AS
    FUNCTION 1 (box, point) rfamily_box_keyclass(internal);
CREATE OPERATOR CLASS bad_order FOR TYPE box USING rfamily AS
    OPERATOR 15 <-> (box, point) FOR ORDER BY integer_ops,
    FUNCTION 1 rfamily_box_keyclass(internal);
CREATE OPERATOR CLASS no_distance FOR TYPE box USING rfamily AS
    OPERATOR 15 && FOR ORDER BY float_ops,
    FUNCTION 1 rfamily_box_keyclass(internal);
SELECT amvalidate(oid) FROM pg_opclass WHERE opcname = 'no_function';
SELECT amvalidate(oid) FROM pg_opclass WHERE opcname = 'bad_function';
SELECT amvalidate(oid) FROM pg_opclass WHERE opcname = 'two_types';
SELECT amvalidate(oid) FROM pg_opclass WHERE opcname = 'bad_order';
SELECT amvalidate(oid) FROM pg_opclass WHERE opcname = 'no_distance';

-- An operator that the class knows nothing of is an error, not a wrong answer.
ALTER OPERATOR FAMILY box_ops USING rfamily ADD OPERATOR 99 ?# (box, box);
CREATE TABLE unknown_operator AS SELECT box '(0,0),(1,1)' AS b;
CREATE INDEX ON unknown_operator USING rfamily (b);
SET LOCAL enable_seqscan = off;
SELECT * FROM unknown_operator WHERE b ?# '(0,0),(1,1)'::box;
ROLLBACK;

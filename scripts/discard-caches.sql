-- Makes every later connection discard its caches at each chance.  The server needs assertions.

-- pg_regress copies its database from this one.
ALTER DATABASE template0 ALLOW_CONNECTIONS true;
\connect template0

-- Creating or dropping PostGIS would take hours that way, so such a transaction keeps its caches.
CREATE SCHEMA discard_caches;

CREATE FUNCTION discard_caches.suspend() RETURNS event_trigger LANGUAGE plpgsql AS $$
BEGIN
    SET LOCAL debug_discard_caches = 0;
END $$;

CREATE EVENT TRIGGER suspend_discarding ON ddl_command_start
WHEN tag IN ('CREATE EXTENSION', 'ALTER EXTENSION', 'DROP EXTENSION', 'DROP SCHEMA')
EXECUTE FUNCTION discard_caches.suspend();

ALTER ROLE ALL SET debug_discard_caches = 1;

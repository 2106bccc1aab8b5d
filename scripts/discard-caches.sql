-- Makes every later connection discard its caches at each chance.  The server needs assertions.

-- pg_regress copies its database from this one.
ALTER DATABASE template0 ALLOW_CONNECTIONS true;
\connect template0

-- Creating or dropping PostGIS would take hours that way, so such commands keep their caches.
CREATE SCHEMA discard_caches;

CREATE FUNCTION discard_caches.switch() RETURNS event_trigger LANGUAGE plpgsql AS $$
BEGIN
    IF tg_event = 'ddl_command_start' THEN
        SET LOCAL debug_discard_caches = 0;
    ELSE
        SET LOCAL debug_discard_caches = 1;
    END IF;
END $$;

SELECT format('CREATE EVENT TRIGGER %s ON %1$s
               WHEN tag IN (''CREATE EXTENSION'', ''ALTER EXTENSION'', ''DROP EXTENSION'', ''DROP SCHEMA'')
               EXECUTE FUNCTION discard_caches.switch()', event)
FROM unnest('{ddl_command_start, ddl_command_end}'::text[]) event \gexec

ALTER ROLE ALL SET debug_discard_caches = 1;

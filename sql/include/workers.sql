-- For an index's predicate, on one row: always true, but raises an error unless a worker takes part
-- in the build.  If the leader meets the row, it waits for a worker to scan the rest of the table.
CREATE FUNCTION await_worker(id int) RETURNS bool IMMUTABLE PARALLEL SAFE LANGUAGE plpgsql AS $$
DECLARE
    deadline constant timestamptz := clock_timestamp() + interval '60 s';
BEGIN
    LOOP
        PERFORM pg_stat_clear_snapshot();
        EXIT WHEN NOT EXISTS (SELECT FROM pg_stat_progress_create_index
                              WHERE pid = pg_backend_pid() AND phase ~ 'scanning table')
               OR EXISTS (SELECT FROM pg_stat_activity
                          WHERE leader_pid = pg_backend_pid() AND wait_event = 'ParallelCreateIndexScan');
        ASSERT clock_timestamp() < deadline, 'no worker takes part';
        PERFORM pg_sleep(0.005);
    END LOOP;
    RETURN true;
END $$;

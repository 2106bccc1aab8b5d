#!/usr/bin/env bash
# Make indexes under an older PostgreSQL, run pg_upgrade, then check, search and write to them,
# both before and after PostGIS's objects are updated to the new server's version of it.
#
# usage: test-upgrade.sh OLD_PG_CONFIG
#
# PG_CONFIG names the newer version.  Both need their server, its headers and PostGIS.
set -euo pipefail
# shellcheck source=scripts/sandbox.sh
. "$(dirname "$0")/sandbox.sh"
cd "$checkout"

old_pg_config=$1
psql=(psql -X -q -At -v ON_ERROR_STOP=1)
fixtures=(format-1 features-1.1 axes-1.1)

# The version of the objects in database $1, which need not be that of the library.
postgis_version() {
	"${psql[@]}" -d "$1" -c "SELECT extversion FROM pg_extension WHERE extname = 'postgis'"
}

sandbox_create test
sandbox_install test "$old_pg_config"
old_bin=$sandbox/install$("$old_pg_config" --bindir)
new_bin=$sandbox/install$("$pg_config" --bindir)

# Version 18 turns checksums on by default, and both clusters must agree.
initdb_options=(--data-checksums)
PATH=$old_bin:$PATH cluster_start old 'fsync = off' 'autovacuum = off'
for fixture in "${fixtures[@]}"; do
	createdb "$fixture"
	"${psql[@]}" -d "$fixture" -f "test/fixtures/$fixture/create.sql"
done
as_server_user "$old_bin/pg_ctl" stop -s
cluster_start new 'fsync = off' 'autovacuum = off'
as_server_user pg_ctl stop -s

as_server_user env -u PGHOST -u PGDATA pg_upgrade --no-sync -U postgres \
	-b "$old_bin" -B "$new_bin" -d "$sandbox/run/old/data" -D "$sandbox/run/new/data" >/dev/null ||
	{ find "$sandbox/run/new/data/pg_upgrade_output.d" -name '*.log' -exec tail {} + && exit 1; }

as_server_user pg_ctl start -s -l "$RFAMILY_SERVER_LOG"
for fixture in "${fixtures[@]}"; do
	# An exercise changes its tables, so the second one gets a copy.
	createdb --template="$fixture" "$fixture-updated"
	"${psql[@]}" -d "$fixture" -f "test/fixtures/$fixture/exercise.sql"
	if [ -n "$(postgis_version "$fixture")" ]; then
		"${psql[@]}" -d "$fixture-updated" -c 'SET client_min_messages = warning' \
			-c 'ALTER EXTENSION postgis UPDATE'
		"${psql[@]}" -d "$fixture-updated" -f "test/fixtures/$fixture/exercise.sql"
		echo "The indexes of $fixture work with PostGIS's objects at $(postgis_version "$fixture")" \
			"and at $(postgis_version "$fixture-updated")."
	fi
done
echo "Indexes made under $("$old_pg_config" --version) work under $("$pg_config" --version)."

#!/usr/bin/env bash
# Make indexes under an older PostgreSQL, run pg_upgrade, then check, search and write to them.
#
# usage: test-upgrade.sh OLD_PG_CONFIG
#
# PG_CONFIG names the newer version.  Both need their server and its headers.
set -euo pipefail
# shellcheck source=scripts/sandbox.sh
. "$(dirname "$0")/sandbox.sh"
cd "$checkout"

old_pg_config=$1
psql=(psql -X -q -v ON_ERROR_STOP=1)

sandbox_create release
sandbox_install release "$old_pg_config"
old_bin=$sandbox/install$("$old_pg_config" --bindir)
new_bin=$sandbox/install$("$pg_config" --bindir)

# Version 18 turns checksums on by default, and both clusters must agree.
initdb_options=(--data-checksums)
PATH=$old_bin:$PATH cluster_start old
"${psql[@]}" -f test/fixtures/format-1/create.sql
as_server_user "$old_bin/pg_ctl" stop -s
cluster_start new
as_server_user pg_ctl stop -s

as_server_user env -u PGHOST -u PGDATA pg_upgrade --no-sync -U postgres \
	-b "$old_bin" -B "$new_bin" -d "$sandbox/run/old/data" -D "$sandbox/run/new/data" >/dev/null ||
	{ find "$sandbox/run/new/data/pg_upgrade_output.d" -name '*.log' -exec tail {} + && exit 1; }

as_server_user pg_ctl start -s -l "$RFAMILY_SERVER_LOG"
"${psql[@]}" -f test/fixtures/format-1/exercise.sql
echo "Indexes made under $("$old_pg_config" --version) work under $("$pg_config" --version)."

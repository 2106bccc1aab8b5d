#!/usr/bin/env bash
# Build the extension, start a throwaway cluster that has it, run a command, and clean up.
#
# usage: with-cluster.sh [--build release|test|asan|installed] [-c NAME=VALUE]... [COMMAND [ARG]...]
#
# The command (psql by default) finds the cluster through PGHOST, PGUSER and PGDATABASE, and the
# server's log in RFAMILY_SERVER_LOG.  CREATE EXTENSION is left to it.
set -euo pipefail
# shellcheck source=scripts/sandbox.sh
. "$(dirname "$0")/sandbox.sh"

build=release
settings=()
while [ $# -gt 0 ]; do
	case $1 in
	--build) build=$2 ;;
	-c) settings+=("${2%%=*} = '${2#*=}'") ;;
	*) break ;;
	esac
	shift 2
done

sandbox_create "$build"
cluster_start main "${settings[@]}"

status=0
"${@:-psql}" || status=$?
if grep -E 'TRAP:|PANIC:|terminated by signal|Sanitizer|runtime error' "$RFAMILY_SERVER_LOG" >/dev/null; then
	echo "The server crashed:" >&2
	grep -E -m3 -B5 -A25 'TRAP:|PANIC:|terminated by signal|Sanitizer|runtime error' \
		"$RFAMILY_SERVER_LOG" >&2
	status=1
fi
exit "$status"

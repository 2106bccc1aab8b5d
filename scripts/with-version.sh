#!/usr/bin/env bash
# Run a command with PG_CONFIG set to another PostgreSQL, which has PostGIS.
#
# usage: with-version.sh (15 | 16 | 17 | 18 | cassert) COMMAND [ARG]...
#
# A number is conda-forge's build of that version, and needs micromamba.  "cassert" is the system's
# version, built with assertions.  Each is installed in $RFAMILY_CACHE on first use, and only read
# afterwards, so any number of checkouts can share it.
set -euo pipefail
scripts=$(dirname "$0")
# shellcheck source=scripts/cache.sh
. "$scripts/cache.sh"

# Between them, the pairs cover every supported version of both.
declare -A postgis_of=([15]=3.3 [16]=3.4 [17]=3.5 [18]=3.6)

if [ $# -lt 2 ] || [[ $1 != cassert && -z ${postgis_of[${1:-none}]:-} ]]; then
	sed -n 's/^# usage:/usage:/p' "$0" >&2
	exit 2
fi
version=$1
shift

# PGXS reads Makefile.custom last.  Our Makefile puts server_kind in its build folders' names.
customize_pgxs() {
	printf '%s\n' "$@" >"$(dirname "$("$prefix/bin/pg_config" --pgxs)")/../Makefile.custom"
}

install_cassert() {
	"$scripts/build-cassert.sh" "$prefix"
	customize_pgxs 'server_kind = -cassert'
}

unknown_warnings() {
	local flag

	for flag in $("$prefix/bin/pg_config" --cflags); do
		[[ $flag != -W* ]] || gcc "$flag" -fsyntax-only -x c /dev/null 2>/dev/null || printf '%s ' "$flag"
	done
}

install_conda() {
	command -v micromamba >/dev/null ||
		{ echo "PostgreSQL $version comes from conda-forge: install micromamba." >&2 && exit 1; }
	micromamba create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge \
		"postgresql=$version" "postgis=${postgis_of[$version]}"
	# The system's compiler stands in for conda-forge's, which is newer and knows more warnings.
	customize_pgxs 'server_kind = -conda' 'CC = gcc' \
		"override CFLAGS := \$(filter-out $(unknown_warnings),\$(CFLAGS))"
	# The server was configured for an old C library, which had this header.
	echo '#include <locale.h>' >"$prefix/include/xlocale.h"
}

if [ "$version" = cassert ]; then
	prefix=$cache/cassert
	install_once "$prefix" install_cassert
else
	prefix=$cache/postgresql-$version-postgis-${postgis_of[$version]}
	install_once "$prefix" install_conda
fi

PG_CONFIG=$prefix/bin/pg_config exec "$@"

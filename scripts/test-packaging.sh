#!/usr/bin/env bash
# Install the last commit from the tarball, from the Debian package and from a git clone, and run
# the demo's queries each time.  The system's PostgreSQL is left as it is.
set -euo pipefail
# shellcheck source=scripts/sandbox.sh
. "$(dirname "$0")/sandbox.sh"
cd "$checkout"

sandbox_create installed
bindir=$("$pg_config" --bindir)
sharedir=$("$pg_config" --sharedir)

# Give the demo a fresh copy of PostgreSQL, into which command $2... installs the extension.
try() {
	local source=$1 output extension
	shift

	rm -rf "$sandbox/install"
	sandbox_copy_postgres "$pg_config"
	"$@" >"$sandbox/install.log" 2>&1 || { cat "$sandbox/install.log" >&2 && exit 1; }
	output=$(PG_CONFIG=$sandbox/install$bindir/pg_config scripts/demo.sh installed)
	if [[ $output != *Zürich*cities_location_idx*Lisbon*'Index Scan using cities_location_idx'* ]]; then
		printf 'The demo went wrong from the %s:\n%s\n' "$source" "$output" >&2
		exit 1
	fi
	for extension in *.control; do
		ls "$sandbox/install$sharedir/extension/"{"$extension","${extension%.control}"--*1.2.sql} >/dev/null
	done
	echo "The demo runs from the $source."
}

make -s dist deb
version=$(make -s version)

tar -x -C "$sandbox" -f "build/rfamily-$version.tar.gz"
try tarball make -C "$sandbox/rfamily-$version" -j"$(nproc)" install DESTDIR="$sandbox/install"

major=$("$pg_config" --version | sed 's/^PostgreSQL \([0-9]*\).*/\1/')
try package dpkg-deb -x build/deb/postgresql-"$major"-rfamily_*.deb "$sandbox/install"

git clone -q "file://$checkout" "$sandbox/clone"
try clone make -C "$sandbox/clone" -j"$(nproc)" install DESTDIR="$sandbox/install"

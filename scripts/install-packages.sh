#!/usr/bin/env bash
# Install the Debian or Ubuntu packages that are missing, as root or through sudo.
# PostgreSQL is installed without the cluster that its package would create and start.
#
# usage: install-packages.sh (build | demo | test | lint | package | arm | cassert | PACKAGE)...
set -euo pipefail

pg_config=${PG_CONFIG:-pg_config}
invocation="$0 $*"

as_root() {
	if [ "$(id -u)" -eq 0 ]; then
		"$@"
	elif command -v sudo >/dev/null; then
		sudo "$@"
	else
		echo "Run this as root, then try again: $invocation" >&2
		exit 1
	fi
}

refresh_package_lists() {
	[ -z "${refreshed:-}" ] || return 0
	# One unreachable source must not stop us: the install says if something cannot be had.
	as_root apt-get update -qq || true
	refreshed=yes
}

# The setting lasts until this script exits, so that the user's own installs behave as usual.
create_no_cluster() {
	setting=/etc/postgresql-common/createcluster.d/rfamily-$$.conf
	trap 'as_root rm -f "$setting"' EXIT
	as_root install -d -m 755 "${setting%/*}"
	echo 'create_main_cluster = false' | as_root tee "$setting" >/dev/null
}

installed() {
	[ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]
}

# Set major to pg_config's version, else to the newest installed server's, else the system's.
find_major() {
	local server

	major=$("$pg_config" --version 2>/dev/null | sed -n 's/^PostgreSQL \([0-9]*\).*/\1/p') || true
	if [ -z "$major" ]; then
		for server in /usr/lib/postgresql/*/bin/postgres; do
			[ ! -x "$server" ] || major=$(echo "$server" | cut -d/ -f5)
		done
	fi
	if [ -z "$major" ]; then
		refresh_package_lists
		major=$(apt-cache depends postgresql | sed -n 's/.*Depends: postgresql-\([0-9]*\)$/\1/p')
	fi
	if [ "${major:-0}" -lt 15 ]; then
		echo "rfamily needs PostgreSQL 15 or later; this system has ${major:-none}." >&2
		echo "Install a newer one and point PG_CONFIG at its pg_config." >&2
		exit 1
	fi
}

# A PostgreSQL that was built from source needs none of the distribution's server packages.
server_is_packaged() {
	local bindir

	bindir=$("$pg_config" --bindir 2>/dev/null) || return 0
	[[ $bindir == /usr/lib/postgresql/* || ! -x $bindir/postgres ]]
}

server_packages() {
	if server_is_packaged; then
		echo "$@"
	fi
}

packages_of() {
	case $1 in
	build) echo gcc make libc6-dev "$(server_packages "postgresql-$major" "postgresql-server-dev-$major")" ;;
	demo) echo libtimezonemap-data libmagics++-data "$(server_packages "postgresql-$major-postgis-3")" ;;
	test) echo perl libipc-run-perl "$(server_packages "postgresql-$major"-{postgis-3,hypopg})" ;;
	lint) echo git clang-format clang-tidy shellcheck libperl-critic-perl flake8 mypy ;;
	package) echo git build-essential debhelper fakeroot postgresql-server-dev-all ;;
	arm) echo perl qemu-user-static gcc-aarch64-linux-gnu libc6-dev-arm64-cross ;;
	cassert) echo dpkg-dev bzip2 bison flex pkg-config lib{icu,lz4,readline,zstd}-dev zlib1g-dev ;;
	*) echo "$1" ;;
	esac
}

if ! command -v apt-get >/dev/null; then
	echo "Not a Debian-like system: assuming that what docs/installing.md lists is installed." >&2
	exit 0
fi

find_major
missing=()
for group in "$@"; do
	for package in $(packages_of "$group"); do
		installed "$package" || missing+=("$package")
	done
done

if [ ${#missing[@]} -gt 0 ]; then
	echo "Installing ${missing[*]}" >&2
	refresh_package_lists
	# The server can also come as a dependency, of PostGIS for one.
	[[ ${missing[*]} != *postg* ]] || create_no_cluster
	as_root env DEBIAN_FRONTEND=noninteractive \
		apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=300 "${missing[@]}" >&2
fi

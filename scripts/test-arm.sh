#!/usr/bin/env bash
# Build for 64-bit ARM and run the unit tests and some regression tests under QEMU.
#
# usage: test-arm.sh ['NAME...']
#
# Given names or patterns, it runs only those regression tests.  QEMU keeps this processor's memory
# ordering, so this tests arithmetic, alignment and the portable kernel, but not barriers.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/cache.sh
. scripts/cache.sh

default_tests='options scans exactness build vacuum ties differential_extreme postgis_shapes'
major=$("${PG_CONFIG:-pg_config}" --version | sed 's/^PostgreSQL \([0-9]*\).*/\1/')

root=$cache/arm64-$major
emulator="qemu-aarch64-static -L $root"

# apt-get with a state of its own, so that the system learns of no second architecture.
arm_apt_get() {
	apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Debug::NoLocking=true \
		-o Dir::State="$root/apt" -o Dir::State::status=/dev/null -o Dir::Cache="$root/apt" "$@"
}

unpack_packages() {
	local package

	mkdir -p "$root"/apt/{lists,archives}/partial
	# One unreachable source must not stop us: the download says if something cannot be had.
	arm_apt_get update || true
	arm_apt_get install -y --download-only --no-install-recommends "postgresql-$major-postgis-3"
	# The headers come without their dependencies, which include a compiler.
	(cd "$root/apt/archives/partial" && arm_apt_get download "postgresql-server-dev-$major" libpq-dev)
	for package in "$root"/apt/archives/{,partial/}*.deb; do
		dpkg-deb -x "$package" "$root"
	done
	rm -rf "$root/apt"
}

# Replace each program with a script that emulates it, so that the kernel needs no binfmt entry.
# A program finds its files from argv[0], which must stay the script: the sandbox copies that.
wrap_programs() {
	local program

	mkdir "$root/programs"
	while IFS= read -r program; do
		cmp -s -n 4 "$program" <(printf '\177ELF') || continue
		mv "$program" "$root/programs"
		# shellcheck disable=SC2016 # the wrapper expands these
		printf '#!/bin/sh\nexec %s -0 "$0" %s "$@"\n' "$emulator" "$root/programs/${program##*/}" >"$program"
		chmod 755 "$program"
	done < <(find "$root/usr/lib/postgresql/$major"/{bin,lib/pgxs} -type f -executable)
}

make_root() {
	local extensions=$root/usr/share/postgresql/$major/extension

	unpack_packages
	wrap_programs
	# The package's own script would make this link.
	ln -s postgis-3.control "$extensions/postgis.control"
	# The root lacks the sanitizers' libraries, which the unit tests need.
	printf '%s\n' 'server_kind = -arm' 'CC = aarch64-linux-gnu-gcc -static-libasan -static-libubsan' \
		>"$root/usr/lib/postgresql/$major/lib/pgxs/src/Makefile.custom"
}

install_once "$root" make_root

export PG_CONFIG=$root/usr/lib/postgresql/$major/bin/pg_config RFAMILY_EMULATOR=$emulator
# LeakSanitizer needs ptrace(), which QEMU lacks.
export ASAN_OPTIONS=detect_leaks=0
[ -n "${1:-}" ] || scripts/run-tests.sh unit
scripts/run-tests.sh --only "${1:-$default_tests}" regress

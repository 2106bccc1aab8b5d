#!/usr/bin/env bash
# Build the system's version of PostgreSQL with --enable-cassert, from the distribution's source
# package, and lend it the system's PostGIS.  with-version.sh runs this on first use.
#
# usage: build-cassert.sh PREFIX
set -euo pipefail

prefix=$1
command -v apt-get >/dev/null ||
	{ echo "Without apt, build a server with --enable-cassert and set PG_CONFIG." >&2 && exit 1; }
unset PG_CONFIG MAKEFLAGS MFLAGS MAKELEVEL
"$(dirname "$0")/install-packages.sh" build test cassert
major=$(pg_config --version | sed 's/^PostgreSQL \([0-9]*\).*/\1/')

work=$(mktemp -d "${TMPDIR:-/tmp}/rfamily-cassert.XXXXXX")
trap 'rm -rf "$work"' EXIT
cd "$work"

# apt gets sources and a state of its own, so that the system's stay as they are.
apt_options=(-o Dir::Etc::SourceList=/dev/null -o Dir::Etc::SourceParts="$work/sources"
	-o Dir::State::Lists="$work/lists" -o Dir::Cache="$work/cache" -o APT::Sandbox::User="$(id -un)")

# A mirror can list a source package that it does not have, and any minor version will do.
download_source() {
	local version

	for version in $(apt-cache "${apt_options[@]}" showsrc --only-source "postgresql-$major" |
		sed -n 's/^Version: //p' | sort -ruV); do
		rm -f ./*.dsc
		apt-get -qq "${apt_options[@]}" source --only-source --download-only "postgresql-$major=$version" &&
			return
	done
	echo "No source package of postgresql-$major could be had." >&2
	return 1
}

unpack_source() {
	local file

	mkdir -p sources lists/partial cache
	for file in /etc/apt/sources.list /etc/apt/sources.list.d/*.{list,sources}; do
		[ ! -r "$file" ] ||
			sed -e '/^deb-src/d' -e 's/^deb\s/deb-src /' -e 's/^Types:.*/Types: deb-src/' "$file" \
				>"sources/${file##*/}"
	done
	# A repository may have no sources at all: the download says if ours cannot be had.
	apt-get -qq "${apt_options[@]}" update || true
	download_source
	# The distribution's patches move the installed files about, so the server is built without.
	dpkg-source --skip-patches -x ./*.dsc source
}

build_server() {
	cd source &&
		./configure --prefix="$prefix" --enable-cassert --enable-debug --enable-tap-tests \
			--with-icu --with-lz4 --with-zstd CFLAGS=-O1 &&
		make -j"$(nproc)" world-bin &&
		make install-world-bin
}

# Assertions change no structure that PostGIS uses, so its packaged library loads as it is.
lend_postgis() {
	ln -s "$(pg_config --pkglibdir)"/postgis*.so "$("$prefix/bin/pg_config" --pkglibdir)"
	ln -s "$(pg_config --sharedir)"/extension/postgis* "$("$prefix/bin/pg_config" --sharedir)/extension"
}

unpack_source
(build_server) >build.log 2>&1 || { tail -n 40 build.log >&2 && exit 1; }
lend_postgis

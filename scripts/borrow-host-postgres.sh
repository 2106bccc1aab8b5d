#!/usr/bin/env bash
# Inside in-debian.sh: make the host's PostgreSQL usable beside the root's own, and run a command.
#
# usage: borrow-host-postgres.sh MAJOR COMMAND [ARG]...
#
# A Debian release has one major version, and pg_upgrade needs two.
set -euo pipefail

major=$1
shift
[ -e /etc/rfamily-root ] || { echo "This script runs only inside in-debian.sh." >&2 && exit 1; }

for folder in /usr/lib/postgresql /usr/share/postgresql /usr/include/postgresql; do
	mkdir -p "$folder/$major"
	mount --bind -o ro "/host$folder/$major" "$folder/$major"
done

# Lend it only the libraries that the root lacks.  Those may need others in turn.
libraries=$(mktemp -d)
chmod 755 "$libraries"
trap 'rm -rf "$libraries"' EXIT
export LD_LIBRARY_PATH=$libraries
while
	missing=$(ldd "/usr/lib/postgresql/$major"/bin/{postgres,psql,initdb} |
		awk '/not found/ { print $1 }' | sort -u)
	[ -n "$missing" ]
do
	for library in $missing; do
		cp -L "/host/usr/lib/$(gcc -print-multiarch)/$library" "$libraries"
	done
done

"$@"

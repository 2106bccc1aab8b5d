#!/usr/bin/env bash
# Run the demo's queries on a throwaway cluster.
#
# usage: demo.sh [release | installed]
set -euo pipefail
scripts=$(dirname "$0")

cities=${CITIES:-/usr/share/libtimezonemap/ui/cities15000.txt}
if [ ! -r "$cities" ]; then
	echo "$cities is missing: install libtimezonemap-data, or set CITIES to GeoNames' cities15000.txt." >&2
	exit 1
fi
"$scripts/with-cluster.sh" --build "${1:-release}" \
	psql -X -q -P pager=off -f "$scripts/demo.sql" <"$cities"

#!/usr/bin/env bash
# Run the demo's queries on a throwaway cluster.
#
# usage: demo.sh [release | test | installed]
set -euo pipefail
scripts=$(dirname "$0")

cities=${CITIES:-/usr/share/libtimezonemap/ui/cities15000.txt}
if [ ! -r "$cities" ]; then
	echo "$cities is missing: install libtimezonemap-data, or set CITIES to GeoNames' cities15000.txt." >&2
	exit 1
fi

land=${LAND:-/usr/share/magics/50m/ne_50m_land.shp}
files=(-f "$scripts/demo.sql")
if [ ! -r "$("${PG_CONFIG:-pg_config}" --sharedir)/extension/postgis.control" ]; then
	echo "Leaving out the PostGIS query: PostGIS is not installed." >&2
elif [ ! -r "$land" ]; then
	echo "Leaving out the PostGIS query: install libmagics++-data, or set LAND to ne_50m_land.shp." >&2
else
	files+=(-v land="$(realpath "$land")" -f "$scripts/demo-postgis.sql")
fi

"$scripts/with-cluster.sh" --build "${1:-release}" psql -X -q -P pager=off "${files[@]}" <"$cities"

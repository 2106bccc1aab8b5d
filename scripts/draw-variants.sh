#!/usr/bin/env bash
# Redraw the pictures in docs/pictures/: the four variants, grown from the same cities.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

cities=${CITIES:-/usr/share/libtimezonemap/ui/cities15000.txt}
if [ ! -r "$cities" ]; then
	echo "$cities is missing: install libtimezonemap-data, or set CITIES to GeoNames' cities15000.txt." >&2
	exit 1
fi
cut -f1,5,6 "$cities" | "$root/scripts/with-cluster.sh" \
	psql -XAtq -v pictures="$root/docs/pictures" -f "$root/scripts/draw-variants.sql"

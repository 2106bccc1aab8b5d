#!/usr/bin/env bash
# Make a database with the library of an earlier commit, then install this one over it.  The database
# must work before and after ALTER EXTENSION ... UPDATE, and end with the objects of a fresh one.
#
# usage: test-update.sh COMMIT...
set -euo pipefail
# shellcheck source=scripts/sandbox.sh
. "$(dirname "$0")/sandbox.sh"
cd "$checkout"

if [ $# -gt 1 ]; then
	for commit in "$@"; do
		scripts/test-update.sh "$commit"
	done
	exit
fi

commit=$(git rev-parse --short "$1^{commit}")
old=build/commit-$commit
psql=(psql -X -q -At -v ON_ERROR_STOP=1)

fixtures=test/fixtures/update
extensions=(rfamily rfamily_postgis)
creations=(-f "$fixtures/create.sql")
exercises=(-f "$fixtures/exercise.sql")
if ! git grep -q "^default_version = '1.0'" "$commit" -- rfamily.control; then
	extensions+=(rfamily_cube)
	creations+=(-f "$fixtures/create-1.1.sql")
	exercises+=(-f "$fixtures/exercise-1.1.sql")
fi

# The archive has the commit's times, so a second run compiles nothing.
mkdir -p "$old"
git archive "$commit" | tar -x -C "$old"
checkout=$PWD/$old sandbox_create release
cluster_start main 'fsync = off'
"${psql[@]}" "${creations[@]}"
as_server_user pg_ctl stop -s

make -s --no-print-directory -j"$(nproc)" stage BUILD=release STAGE="$sandbox/install"
as_server_user pg_ctl start -s -l "$RFAMILY_SERVER_LOG"
"${psql[@]}" "${exercises[@]}"
createdb fresh
for extension in "${extensions[@]}"; do
	"${psql[@]}" -c "ALTER EXTENSION $extension UPDATE"
	"${psql[@]}" -d fresh -c 'SET client_min_messages = warning' -c "CREATE EXTENSION $extension CASCADE"
done
"${psql[@]}" "${exercises[@]}" -f "$fixtures/shapes.sql"

"${psql[@]}" -d fresh -f "$fixtures/objects.sql" >"$sandbox/fresh"
"${psql[@]}" -f "$fixtures/objects.sql" | diff "$sandbox/fresh" -
echo "A database made by commit $commit works before and after the update."

#!/usr/bin/env bash
# Run test suites against a private copy of PostgreSQL.
#
# usage: run-tests.sh [--build test|release|asan] [--only 'NAME...'] (unit|regress|isolation|tap)...
#
# A name may be a shell pattern.  Results and logs are left in build/results/SUITE.
set -euo pipefail
shopt -s nullglob
# shellcheck source=scripts/sandbox.sh
. "$(dirname "$0")/sandbox.sh"
cd "$checkout"

build='test'
only=()
while [[ ${1:-} == --* ]]; do
	case $1 in
	--build) build=$2 ;;
	--only) read -r -a only <<<"$2" ;;
	*) echo "unknown option $1" >&2 && exit 2 ;;
	esac
	shift 2
done

pgxs_tests=$(dirname "$("$pg_config" --pgxs)")/../test

# conda-forge leaves out the TAP modules.  Those of the system's version drive the others too.
tap_modules=$pgxs_tests/perl
for folder in /usr/lib/postgresql/*/lib/pgxs/src/test/perl; do
	[ -d "$pgxs_tests/perl" ] || tap_modules=$folder
done

# Set tests to the names of the chosen files that end in $2 in folder $1.
select_tests() {
	local file name pattern

	tests=()
	for file in "$1"/*"$2"; do
		name=$(basename "$file" "$2")
		for pattern in "${only[@]:-*}"; do
			# shellcheck disable=SC2053 # the pattern is meant to match as one
			if [[ $name != *--* && $name == ${pattern%"$2"} ]]; then
				tests+=("$name")
				break
			fi
		done
	done
	if [ ${#tests[@]} -eq 0 ]; then
		echo "No test in $1 matches '${only[*]}'." >&2
		return 1
	fi
}

# Run driver $1 over the tests in folder $2, on a cluster of their own.
run_pg_regress() {
	local name status=0

	# The driver gives up on a test with no expected file, and a new test has none yet.
	for name in "${tests[@]}"; do
		[ -e "$2/expected/$name.out" ] || { mkdir -p "$2/expected" && : >"$2/expected/$name.out"; }
	done
	# An automatic ANALYZE has a snapshot, which would keep a test's VACUUM from removing rows.
	cluster_start "$suite" 'fsync = off' 'autovacuum = off' || return
	"$1" --bindir= --inputdir="$2" --outputdir="$results" --load-extension=rfamily \
		"${tests[@]}" || status=$?
	cp "$RFAMILY_SERVER_LOG" "$results"
	as_server_user pg_ctl stop -s -m immediate
	[ ! -s "$results/regression.diffs" ] || head -n 200 "$results/regression.diffs"
	return "$status"
}

run_unit() {
	make -s --no-print-directory -j"$(nproc)" unit T="${only[*]}"
}

run_regress() {
	select_tests sql .sql && run_pg_regress "$pgxs_tests/regress/pg_regress" .
}

run_isolation() {
	select_tests test/isolation/specs .spec &&
		run_pg_regress "$pgxs_tests/isolation/pg_isolation_regress" test/isolation
}

# TAP tests start servers themselves, so they run as the server's user, from a copy of test/
# and of the manual.
run_tap() {
	local folder=$sandbox/run/tap status=0 files flags

	select_tests test/tap .pl || return
	files=("${tests[@]/#/test/tap/}")
	read -r -a flags <<<"${PROVE_FLAGS:-}"
	mkdir -p "$folder/tmp_check"
	cp -R test README.md docs "$folder"
	give_to_server_user "$folder"
	as_server_user env -C "$folder" -u PGDATA -u PGUSER -u PGDATABASE \
		TESTDIR="$folder" TESTDATADIR="$folder/tmp_check" TESTLOGDIR="$folder/tmp_check/log" \
		PG_TEST_PORT_DIR="$folder" PGPORT=65432 PG_REGRESS="$pgxs_tests/regress/pg_regress" \
		RFAMILY_BUILD="$build" \
		prove -j2 --timer -I "$tap_modules" -I test/tap/lib "${flags[@]}" \
		"${files[@]/%/.pl}" || status=$?
	cp -R "$folder/tmp_check/log/." "$results"
	return "$status"
}

run_suite() {
	local suite=$1 results=build/results/$1 started=$SECONDS status=0

	echo "== $suite"
	rm -rf "$results"
	mkdir -p "$results"
	"run_$suite" || status=$?
	echo "== $suite took $((SECONDS - started)) s"
	return "$status"
}

for suite in "$@"; do
	[[ $suite =~ ^(unit|regress|isolation|tap)$ ]] || { echo "unknown suite $suite" >&2 && exit 2; }
done

sandbox_create "$build"
failed=()
beside=
for suite in "$@"; do
	# The regression tests keep only one core busy, so the other suites run beside them.
	if [ "$suite" = regress ] && [ $# -gt 1 ]; then
		run_suite regress >"$sandbox/regress.log" 2>&1 &
		beside=$!
	else
		run_suite "$suite" || failed+=("$suite")
	fi
done
if [ -n "$beside" ]; then
	wait "$beside" || failed+=(regress)
	cat "$sandbox/regress.log"
fi

if [ ${#failed[@]} -gt 0 ]; then
	echo "Failed: ${failed[*]}.  See build/results/." >&2
	exit 1
fi

#!/usr/bin/env bash
# Run test suites against a private copy of PostgreSQL.
#
# usage: run-tests.sh [--build test|release|asan] [--only 'NAME...'] [--discard-caches]
#                     (unit|regress|isolation|tap)...
#
# A name may be a shell pattern, and a suite that has none of the names is left out.  Results and
# logs are left in $RFAMILY_RESULTS/SUITE, by default under build/results.
set -euo pipefail
shopt -s nullglob
# shellcheck source=scripts/sandbox.sh
. "$(dirname "$0")/sandbox.sh"
cd "$checkout"

build='test'
only=()
discard_caches=
while [[ ${1:-} == --* ]]; do
	case $1 in
	--build) build=$2 && shift ;;
	--only) read -r -a only <<<"$2" && shift ;;
	--discard-caches) discard_caches=yes ;;
	*) echo "unknown option $1" >&2 && exit 2 ;;
	esac
	shift
done

all_results=${RFAMILY_RESULTS:-build/results}
pgxs_tests=$(dirname "$("$pg_config" --pgxs)")/../test

# conda-forge leaves out the TAP modules.  Those of the system's version drive the others too.
tap_modules=$pgxs_tests/perl
for folder in /usr/lib/postgresql/*/lib/pgxs/src/test/perl; do
	[ -d "$pgxs_tests/perl" ] || tap_modules=$folder
done

declare -A files_of=([unit]='test/unit/*_test.c' [regress]='sql/*.sql'
	[isolation]='test/isolation/specs/*.spec' [tap]='test/tap/*.pl')

# Set tests to the names of the chosen tests of suite $1.
select_tests() {
	local ending=${files_of[$1]#*\*} file name pattern

	tests=()
	for file in ${files_of[$1]}; do
		name=$(basename "$file" "$ending")
		for pattern in "${only[@]:-*}"; do
			# shellcheck disable=SC2053 # the pattern is meant to match as one
			if [[ $name != *--* && $name == ${pattern%"$ending"} ]]; then
				tests+=("$name")
				break
			fi
		done
	done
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
	[ -z "$discard_caches" ] || psql -X -q -v ON_ERROR_STOP=1 -f scripts/discard-caches.sql || return
	"$1" --bindir= --inputdir="$2" --outputdir="$results" --load-extension=rfamily \
		"${tests[@]}" || status=$?
	cp "$RFAMILY_SERVER_LOG" "$results"
	as_server_user pg_ctl stop -s -m immediate
	[ ! -s "$results/regression.diffs" ] || head -n 200 "$results/regression.diffs"
	return "$status"
}

run_unit() {
	make -s --no-print-directory -j"$(nproc)" unit T="${only[*]:+${tests[*]}}"
}

run_regress() {
	run_pg_regress "$pgxs_tests/regress/pg_regress" .
}

run_isolation() {
	run_pg_regress "$pgxs_tests/isolation/pg_isolation_regress" test/isolation
}

# TAP tests start servers themselves, so they run as the server's user, from a copy of test/
# and of the manual.
run_tap() {
	local folder=$sandbox/run/tap status=0 files flags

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

# A test can pass although a server process has died: in a query that was meant to fail, in the
# background, or on the way out.  A test that kills a process announces it in the server's log.
check_server_logs() {
	find "$results" -name '*.log' -exec awk '
		FNR == 1 { split("", planned) }
		match($0, /the test kills PID [0-9]+/) { planned[substr($0, RSTART + 19, RLENGTH - 19)] = 1 }
		match($0, /[(]PID [0-9]+[)] was terminated by signal 9:/) &&
			substr($0, RSTART + 5, RLENGTH - 34) in planned { next }
		/TRAP: |PANIC: |[(]PID [0-9]+[)] was terminated by signal/ { print FILENAME ":" FNR ": " $0; died = 1 }
		END { exit died }' {} +
}

run_suite() {
	local suite=$1 results=$all_results/$1 started=$SECONDS status=0

	echo "== $suite"
	rm -rf "$results"
	mkdir -p "$results"
	select_tests "$suite"
	"run_$suite" || status=$?
	check_server_logs || status=1
	echo "== $suite took $((SECONDS - started)) s"
	return "$status"
}

suites=()
for suite in "$@"; do
	[ -n "${files_of[$suite]:-}" ] || { echo "unknown suite $suite" >&2 && exit 2; }
	select_tests "$suite"
	[ ${#tests[@]} -eq 0 ] || suites+=("$suite")
done
[ ${#suites[@]} -gt 0 ] || { echo "No test of $* matches '${only[*]}'." >&2 && exit 1; }

sandbox_create "$build"
failed=()
beside=
for suite in "${suites[@]}"; do
	# The regression tests keep only one core busy, so the other suites run beside them.
	if [ "$suite" = regress ] && [ ${#suites[@]} -gt 1 ]; then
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
	echo "Failed: ${failed[*]}.  See $all_results/." >&2
	exit 1
fi

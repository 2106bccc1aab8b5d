#!/usr/bin/env bash
# Check the layout and the style of all code, tests included.
#
# usage: lint.sh [format | warnings | layers | widths | tidy | shell | perl | python | links]...
set -euo pipefail
cd "$(dirname "$0")/.."

# Run a command on the files, committed or new, that match the patterns before "--".
on_files() {
	local patterns=()

	while [ "$1" != -- ]; do
		patterns+=("$1")
		shift
	done
	shift
	git ls-files -z --cached --others --exclude-standard -- "${patterns[@]}" | xargs -0 -r "$@"
}

lint_format() {
	# shellcheck disable=SC2016 # the program is awk's
	on_files '*.c' '*.h' '*.cpp' -- clang-format --dry-run --Werror &&
		on_files '*.c' '*.h' -- awk '
			{ sub(/^ \*\t/, " *  "); gsub(/\t/, "    ") }
			/^ *\/?\*/ && length > 100 { print FILENAME ":" FNR ": comment too wide"; bad = 1 }
			END { exit bad }'
}

lint_layers() {
	make -s -j"$(nproc)" BUILD=test layers
}

lint_widths() {
	make -s BUILD=test any-width
}

# The test build has these warnings anyway.  Without assertions the compiler sees other code, and
# so it does on a major version whose internals are not proven.
lint_warnings() {
	make -s -j"$(nproc)" BUILD=test all plain-paths && make -s -j"$(nproc)" BUILD=strict objects plain-paths
}

lint_tidy() {
	make -s -k -j"$(nproc)" BUILD=test tidy
}

lint_shell() {
	on_files '*.sh' .ci/run bench/run -- shellcheck -x
}

lint_perl() {
	on_files '*.pl' '*.pm' -- perlcritic --quiet --profile .perlcriticrc
}

lint_python() {
	on_files '*.py' -- flake8 &&
		on_files '*.py' ':!test/' ':!*/test_*.py' -- mypy --strict --cache-dir build/mypy
}

lint_links() {
	on_files '*.md' -- scripts/check_links.py
}

[ $# -gt 0 ] || set -- format warnings layers widths tidy shell perl python links
failed=()
for check in "$@"; do
	echo "== lint: $check"
	case $check in
	format) lint_format ;;
	warnings) lint_warnings ;;
	layers) lint_layers ;;
	widths) lint_widths ;;
	tidy) lint_tidy ;;
	shell) lint_shell ;;
	perl) lint_perl ;;
	python) lint_python ;;
	links) lint_links ;;
	*) echo "unknown check $check" >&2 && false ;;
	esac || failed+=("$check")
done

if [ ${#failed[@]} -gt 0 ]; then
	echo "Failed: ${failed[*]}." >&2
	exit 1
fi

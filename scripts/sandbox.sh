# shellcheck shell=bash
# A temporary folder with a private copy of PostgreSQL, and a throwaway cluster in it.
#
# Source this file and call sandbox_create.  Everything is stopped and removed when the shell
# exits.  The system's installation is only read, and its clusters are never contacted.

checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
pg_config=$(command -v "${PG_CONFIG:-pg_config}") ||
	{ echo "${PG_CONFIG:-pg_config} was not found; run scripts/install-packages.sh build." >&2 && exit 1; }
export PG_CONFIG=$pg_config
sandbox=
server_environment=()
initdb_options=()

# Run a command as the user who owns the clusters.  PostgreSQL refuses to run as root.
as_server_user() {
	local demote=()

	if [ "$(id -u)" -eq 0 ]; then
		demote=(setpriv --reuid nobody --regid "$(id -g nobody)" --clear-groups)
	fi
	(cd "$sandbox/run" &&
		exec "${demote[@]}" env HOME="$sandbox/run" TMPDIR="$sandbox/run" \
			"${server_environment[@]}" "$@")
}

give_to_server_user() {
	[ "$(id -u)" -ne 0 ] || chown -R "nobody:$(id -g nobody)" "$@"
}

sandbox_remove() {
	local pid_file

	while IFS= read -r pid_file; do
		as_server_user pg_ctl stop -s -m immediate -D "${pid_file%/*}" 2>/dev/null || true
	done < <(find "$sandbox" -name install -prune -o -name postmaster.pid -print)
	rm -rf "$sandbox"
}

# conda-forge's programs do not look relative to themselves: installing them writes their folders'
# names into them, padded with zeros.  Write the names under $1 of folders $3... into the copies in $2.
sandbox_relocate_conda() {
	perl -e '
		my ($root, $bindir, @folders) = @ARGV;
		my $folder = join "|", map { quotemeta } @folders;
		my $room = length $root;

		($^I, $/, @ARGV) = ("", undef, glob "\Q$root$bindir\E/*");
		while (<<>>) {
			s/\0($folder)\0(\0{$room})?/$2 ? "\0$root$1\0" : die "The name $root$1 is too long.\n"/ge;
			print;
		}' "$@"
}

# Copy the installation that pg_config $1 describes, less any rfamily in it.  Programs find their
# libraries and data relative to their real path, so they are copied and the rest is linked.
sandbox_copy_postgres() {
	local root=$sandbox/install bindir folder

	bindir=$("$1" --bindir)
	mkdir -p "$root$bindir"
	find "$bindir/" -maxdepth 1 ! -type d \
		\( -name 'pg*' -o -name 'post*' -o -name psql -o -name initdb -o -name '*db' \) \
		-exec cp -L -t "$root$bindir" {} +
	for folder in "$("$1" --pkglibdir)" "$("$1" --sharedir)"; do
		mkdir -p "$root$folder"
		cp -Rs "$folder/." "$root$folder"
		find "$root$folder" -name 'rfamily*' -prune -exec rm -rf {} +
	done
	[ ! -d "$bindir/../conda-meta" ] ||
		sandbox_relocate_conda "$root" "$bindir" "$bindir" "$("$1" --pkglibdir)" "$("$1" --sharedir)"
	# The TAP modules read pg_config.h.
	folder=$("$1" --includedir)
	mkdir -p "$root$folder"
	ln -sf "$("$1" --includedir-server)/pg_config.h" "$root$folder"
}

# Put the files of commit $1 in a folder under build/, and print its name.  They have the commit's
# times, so a second run compiles nothing.
unpack_commit() {
	local commit folder

	commit=$(git -C "$checkout" rev-parse --quiet --verify --short "$1^{commit}") ||
		{ echo "\"$1\" is no commit of this repository." >&2 && return 1; }
	folder=$checkout/build/commit-$commit
	mkdir -p "$folder" && git -C "$checkout" archive "$commit" | tar -x -C "$folder" && echo "$folder"
}

# Add PostgreSQL as pg_config $2 describes it, with build $1 of the extension.
sandbox_install() {
	sandbox_copy_postgres "$2"
	make -s -C "$checkout" --no-print-directory -j"$(nproc)" stage \
		BUILD="$1" PG_CONFIG="$2" STAGE="$sandbox/install" >&2
}

# The server is not instrumented, so ASan's runtime is preloaded.  It must start before any other
# library: first woken from inside newlocale(), as p11-kit would do, it deadlocks the process.
sandbox_preload_asan() {
	gcc -shared -fPIC -fsanitize=address -Wl,-z,initfirst -o "$sandbox/asan-first.so" -x c - \
		<<<'int asan_first;'
	server_environment=(LD_PRELOAD="$(gcc -print-file-name=libasan.so) $sandbox/asan-first.so"
		ASAN_OPTIONS=detect_leaks=0:abort_on_error=1:detect_stack_use_after_return=0
		UBSAN_OPTIONS=print_stacktrace=1:abort_on_error=1)
}

# Make the sandbox and put its programs first on PATH.  $1 is release, test, asan, or
# "installed" for the extension that the system's PostgreSQL already has.
sandbox_create() {
	local variable

	# No setting of the caller's may lead a client to another server.
	for variable in $(compgen -e | grep '^PG[A-Z]'); do
		unset "$variable"
	done
	unset MAKEFLAGS MFLAGS MAKELEVEL
	umask 022

	sandbox=$(mktemp -d "${TMPDIR:-/tmp}/rfamily.XXXXXX")
	chmod 755 "$sandbox"
	mkdir -m 700 "$sandbox/run"
	give_to_server_user "$sandbox/run"
	trap sandbox_remove EXIT
	trap 'exit 130' INT
	trap 'exit 143' TERM HUP
	export PGHOST=$sandbox/run RFAMILY_SANDBOX=$sandbox

	if [ "$1" = installed ]; then
		PATH=$("$pg_config" --bindir):$PATH
		return
	fi
	sandbox_install "$1" "$pg_config"
	PATH=$sandbox/install$("$pg_config" --bindir):$PATH
	[ "$1" != asan ] || sandbox_preload_asan
}

# Start a cluster named $1 that listens on a socket alone; the other arguments are lines for
# postgresql.conf.  Clients started afterwards connect to it.
cluster_start() {
	local folder=$sandbox/run/$1
	shift

	export PGHOST=$folder PGPORT=5432 PGUSER=postgres PGDATABASE=postgres PGDATA=$folder/data
	export RFAMILY_SERVER_LOG=$folder/server.log
	as_server_user mkdir "$folder"
	as_server_user initdb --no-sync --auth=trust --username=postgres --encoding=UTF8 --locale=C \
		"${initdb_options[@]}" >/dev/null
	printf '%s\n' "listen_addresses = ''" "unix_socket_directories = '$folder'" "$@" |
		as_server_user tee -a "$PGDATA/postgresql.conf" >/dev/null
	if ! as_server_user pg_ctl start -s -l "$RFAMILY_SERVER_LOG" </dev/null; then
		cat "$RFAMILY_SERVER_LOG" >&2
		return 1
	fi
}

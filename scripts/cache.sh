# shellcheck shell=bash
# The folder where servers other than the system's are kept between runs.  Source this file.

# Under root the servers run as nobody, who cannot read root's home.
if [ "$(id -u)" -eq 0 ]; then
	cache=/var/cache/rfamily
else
	cache=${XDG_CACHE_HOME:-$HOME/.cache}/rfamily
fi
cache=$(realpath -m "${RFAMILY_CACHE:-$cache}")

# Have function $2 make folder $1 of the cache, unless that has been done.  A second run waits for
# the first, and what a failed one left is removed.
install_once() {
	[ ! -e "$1/rfamily-complete" ] || return 0
	(
		umask 022
		mkdir -p "$cache"
		exec 9>"$1.lock"
		flock 9
		[ ! -e "$1/rfamily-complete" ] || exit 0
		echo "Installing $1, which later runs use again." >&2
		rm -rf "$1"
		"$2" </dev/null >&2
		touch "$1/rfamily-complete"
	)
}

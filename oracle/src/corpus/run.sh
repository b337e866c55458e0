#!/bin/sh
# usage: [CC=cc] [CFLAGS=...] [RUNNER=...] [TARGET=...] [TIMEOUT=60] ./run [TEST...]
#
# Builds and runs the test in each folder beside this script, or in the named ones, and prints the
# results in the Test Anything Protocol. A test passes if its output and exit status are those in
# `expected.TARGET` or `expected`. Exits with 0 if all passed, 1 if one failed and 2 if none ran.
#
# RUNNER starts a cross-built program. TARGET is x86_64, aarch64 or riscv64, and by default what the
# compiler says. Tests in Plumb's IR are skipped unless the compiler is plumbcc.

suite=$(dirname "$0")
: "${CC:=cc}" "${CFLAGS:=}" "${RUNNER:=}" "${TIMEOUT:=60}"
# shellcheck disable=SC2086 # The variables hold several words.
compile() { $limit $CC $CFLAGS "$@"; }
limit=
if command -v timeout >/dev/null; then limit="timeout $TIMEOUT"; fi
: "${TARGET:=$(compile -dumpmachine 2>/dev/null || uname -m)}"
work=$(mktemp -d) || exit 2
trap 'rm -rf "$work"' EXIT
trap 'exit 2' INT TERM

# passes FOLDER EXPECTED
passes() {
    compile "$1"/[0-9]* -o "$work/test" -lm || return
    # shellcheck disable=SC2086
    $limit $RUNNER "$work/test" </dev/null >"$work/actual"
    echo "[exit status $?]" >>"$work/actual"
    diff "$2" "$work/actual"
}

[ $# -gt 0 ] || set -- "$suite"/*/
number=0 status=2
echo "1..$#"
for name; do
    name=$(basename "$name")
    number=$((number + 1))
    expected=$suite/$name/expected.${TARGET%%-*}
    [ -f "$expected" ] || expected=$suite/$name/expected
    if [ -d "$suite/$name" ] && [ ! -f "$expected" ]; then
        echo "ok $number - $name # SKIP no outcome for $TARGET"
    elif ls "$suite/$name"/*.pir >/dev/null 2>&1 && ! compile --version 2>&1 | grep -q plumbcc; then
        echo "ok $number - $name # SKIP needs plumbcc"
    elif passes "$suite/$name" "$expected" >"$work/log" 2>&1; then
        echo "ok $number - $name"
        [ "$status" = 1 ] || status=0
    else
        echo "not ok $number - $name"
        head -n 20 "$work/log" | sed 's/^/# /'
        status=1
    fi
done
exit "$status"

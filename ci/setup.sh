# shellcheck shell=bash
# Sourced by the other scripts here. Moves to the repository's root and defines the functions that
# install what a script needs.

set -euo pipefail
caller=$PWD
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# from_caller PATH: what the path meant in the folder where the script was started.
from_caller() {
    if [[ $1 == /* ]]; then echo "$1"; else echo "$caller/$1"; fi
}

# The file or command that shows a Debian package's contents to be present on any system.
evidence_of() {
    case $1 in
        libclang-dev) compgen -G '/usr/lib*/llvm*/lib/libclang*.so*' || compgen -G '/usr/lib*/libclang*.so*' ;;
        libclang-rt-dev) compgen -G "$(clang -print-resource-dir)/lib/*/libclang_rt.asan*" ;;
        libcsmith-dev) compgen -G '/usr/include/csmith*/csmith.h' ;;
        gcc-*-linux-gnu) command -v "${1#gcc-}-gcc" ;;
        libc6-dev-arm64-cross) compgen -G /usr/aarch64-linux-gnu/include/stdio.h ;;
        libc6-dev-riscv64-cross) compgen -G /usr/riscv64-linux-gnu/include/stdio.h ;;
        qemu-user) command -v qemu-aarch64 && command -v qemu-riscv64 ;;
        llvm-*) command -v "llvm-cov-${1#llvm-}" ;;
        *) command -v "$1" ;;
    esac
}

# need PACKAGE...: installs those of the Debian packages that are missing, saying so first. Where it
# cannot, it names them and exits with status 2.
need() {
    local package missing=() root=()
    for package in "$@"; do
        evidence_of "$package" >/dev/null 2>&1 || missing+=("$package")
    done
    if ((${#missing[@]} == 0)); then
        return
    fi
    ((EUID == 0)) || root=(sudo)
    if ! command -v apt-get >/dev/null || ! command -v "${root[0]:-apt-get}" >/dev/null; then
        echo "$0: please install these Debian packages, or your system's equivalents: ${missing[*]}" >&2
        exit 2
    fi
    echo "$0: installing with apt-get: ${missing[*]}" >&2
    "${root[@]}" apt-get update -qq >&2
    "${root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --yes --no-install-recommends "${missing[@]}" >&2
}

# Unicorn is built from source, and its bindings are generated.
need_build_tools() {
    if ! command -v cargo >/dev/null; then
        echo "$0: cargo is not on the PATH: please install Rust" >&2
        exit 2
    fi
    need cmake make pkg-config libclang-dev clang
}

# The compilers and emulators that Plumb's results are compared with.
need_references() {
    need clang libclang-rt-dev tcc csmith libcsmith-dev qemu-user \
        gcc-aarch64-linux-gnu libc6-dev-arm64-cross gcc-riscv64-linux-gnu libc6-dev-riscv64-cross
}

# Sets PLUMB and PLUMBCC to the two binaries: those in the folder BIN, or else a fresh release build's.
# shellcheck disable=SC2034 # They are for the script that sources this one.
need_binaries() {
    local folder
    if [[ -n ${BIN:-} ]]; then
        folder=$(from_caller "$BIN")
    else
        need_build_tools
        cargo build --release --locked || exit 2
        folder=$(realpath "${CARGO_TARGET_DIR:-target}/release")
    fi
    PLUMB=$folder/plumb PLUMBCC=$folder/plumbcc
}

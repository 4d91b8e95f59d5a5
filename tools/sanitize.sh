#!/usr/bin/env bash
# Runs the tests of the kernel and the checker under GCC's sanitizers, on Linux. Run `make lint` first, to set up .venv.
#
#   sanitize.sh [address|thread] [arguments of pytest]    address includes undefined behaviour; by default, both run
set -euo pipefail
cd "$(dirname "$0")/.."

sanitize() {
    local kind=$1 flags runtime
    shift
    if [ "$kind" = address ]; then
        flags="-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS" runtime=libasan.so
    else
        flags="-fsanitize=thread" runtime=libtsan.so
    fi
    local folder="$PWD/build/sanitize-$kind"

    echo "Compiling with $flags"
    # An environment of its own, which borrows the libraries of .venv but not its circuitwidth.
    .venv/bin/python -m venv --without-pip "$folder/env"
    local python="$folder/env/bin/python" packages='import sysconfig; print(sysconfig.get_path("platlib"))'
    .venv/bin/python -c "$packages" >"$("$python" -c "$packages")/borrowed.pth"
    PATH="$PWD/.venv/bin:$PATH" "$python" -m pip install --quiet --disable-pip-version-check --no-deps \
        --no-build-isolation --ignore-installed -C build-dir="$folder/cmake" -C cmake.build-type=Sanitized \
        -C install.strip=false -C cmake.define.CMAKE_CXX_FLAGS="$flags -O1 -g1 -fno-omit-frame-pointer" .

    # Reports go to files, so that none is lost in a subprocess. Python leaks at exit, and jobs that run out of memory
    # are tested. The runtime must be loaded first, and then the library that throws exceptions.
    rm -f "$folder"/report.*
    local options="log_path=$folder/report:allocator_may_return_null=1" status=0
    ASAN_OPTIONS="$options:detect_leaks=0" UBSAN_OPTIONS="$options:print_stacktrace=1" \
        TSAN_OPTIONS="$options:ignore_noninstrumented_modules=1:die_after_fork=0" \
        setarch --addr-no-randomize \
        env LD_PRELOAD="$(g++ -print-file-name=$runtime) $(g++ -print-file-name=libstdc++.so)" \
        "$python" -m pytest -q -p no:cacheprovider --capture=sys "$@" || status=$?
    if grep -s -E -A 40 "ERROR|runtime error|WARNING: Thread" "$folder"/report.*; then status=1; fi
    return $status
}

kinds=(address thread)
if [ "${1-}" = address ] || [ "${1-}" = thread ]; then
    kinds=("$1")
    shift
fi
# Two tests need a plan within seconds, which a sanitized kernel is too slow for.
[ $# -gt 0 ] || set -- -n auto --dist worksteal -k "not refused_with_its_needs and not limits_hold_for_it" \
    tests/{width,simulation,checking,qubit_reuse,compression}
for kind in "${kinds[@]}"; do
    sanitize "$kind" "$@"
done

#!/usr/bin/env bash
# Compiles the kernel and the checker with Clang, for aarch64 and for Windows. On Debian, install
# clang, g++-aarch64-linux-gnu and g++-mingw-w64-x86-64-posix.
set -euo pipefail
cd "$(dirname "$0")/../src"
for compiler in ${@:-clang++ aarch64-linux-gnu-g++ x86_64-w64-mingw32-g++-posix}; do
    echo "$compiler"
    find kernel checker -name '*.cpp' ! -name bindings.cpp -print0 |
        xargs -0 -n 1 -P "$(nproc)" "$compiler" -std=c++17 -Wall -Wextra -Werror -Wno-psabi -Ikernel -o /dev/null -c
done

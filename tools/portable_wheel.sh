#!/usr/bin/env bash
# Builds a manylinux wheel for x86-64 without Docker, and runs it where there is no compiler. It needs micromamba.
#
#   portable_wheel.sh [PYTHON [PYTHON_TO_TEST_WITH]]    the wheel goes to dist/
set -euo pipefail
cd "$(dirname "$0")/.."
python=${1:-python3}
tester=${2:-$python}
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

echo "Fetching a compiler that links against glibc 2.17."
micromamba create --quiet --yes --prefix "$folder/compiler" --channel conda-forge gxx_linux-64=13 sysroot_linux-64=2.17
"$python" -m venv "$folder/tools"
"$folder/tools/bin/pip" install --quiet --disable-pip-version-check auditwheel build patchelf

echo "Building the wheel."
CXX="$folder/compiler/bin/x86_64-conda-linux-gnu-g++" LDFLAGS="-static-libstdc++ -static-libgcc -Wl,--exclude-libs,ALL" \
    "$folder/tools/bin/python" -m build --outdir "$folder/plain" >/dev/null
PATH="$folder/tools/bin:$PATH" auditwheel repair --plat manylinux_2_17_x86_64 -w "$folder/repaired" "$folder"/plain/*.whl
"$folder/tools/bin/auditwheel" show "$folder"/repaired/*.whl

"$tester" tools/check_package.py "$folder"/repaired/*.whl
mkdir -p dist
cp "$folder"/repaired/*.whl dist/

#!/usr/bin/env bash
set -euo pipefail
# To try this on your own machine, set AUTOGRADER to a folder laid out the same way.
root=$(cd "${AUTOGRADER:-/autograder}" && pwd)

# Ubuntu 22.04 has Python 3.10, and its python3.11 is only a release candidate.
supported='import sys, ensurepip; sys.exit(sys.version_info < (3, 11, 0, "final"))'
for python in python3 python3.13 python3.12 python3.11 ""; do
    "$python" -c "$supported" 2>/dev/null && break
done
if [ -n "$python" ]; then
    "$python" -m venv "$root/venv"
else
    if ! python3 -m pip --version >/dev/null 2>&1; then
        apt-get update
        DEBIAN_FRONTEND=noninteractive apt-get install -y python3-pip
    fi
    python3 -m pip install --target "$root/uv" uv
    UV_PYTHON_INSTALL_DIR="$root/python" \
        "$root/uv/bin/uv" venv --python 3.12 --seed "$root/venv"
fi
"$root/venv/bin/python" -m pip install -r "$root/source/requirements.txt"

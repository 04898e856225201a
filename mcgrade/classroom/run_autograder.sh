#!/usr/bin/env bash
set -euo pipefail
# To try this on your own machine, set AUTOGRADER to a folder laid out the same way.
root=$(cd "${AUTOGRADER:-/autograder}" && pwd)

export PYTHONPATH="$root/source" OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
exec "$root/venv/bin/python" -P -m mcgrade.classroom.autograder "$root"

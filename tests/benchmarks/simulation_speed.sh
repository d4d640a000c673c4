#!/usr/bin/env bash
# Builds the program, installs the current NumPy and SciPy under build/, and races the two.
set -euo pipefail
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
environment=$here/../../build/benchmark-python

"$here/../../run" --version
[[ -x $environment/bin/pip ]] || python3 -m venv "$environment"
"$environment/bin/pip" install --quiet --disable-pip-version-check --upgrade numpy scipy
"$environment/bin/pip" freeze
exec "$environment/bin/python" "$here/simulation_speed.py" "$@"

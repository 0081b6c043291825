#!/bin/sh
# Installs or upgrades CFLP for Excel on Linux and macOS, from this folder or from the URL that it is given.
set -eu
source=${1:-$(cd "$(dirname "$0")" && pwd)}
app=${CFLP_APP:-$HOME/.cflp/app}
case $app in /*) ;; *) app=$PWD/$app ;; esac

cat <<END
This installs CFLP for Excel from $source
into $app, and adds the command cflp to your PATH. It needs no administrator.
It downloads what is missing of these, about 250 MB in all:
  uv, an installer, from astral.sh
  Python, through uv
  NumPy, SciPy, numba, xlwings, a list of towns and smaller Python packages
END
if [ "$(uname)" = Darwin ]; then
    # uv runs install_name_tool on the Python that it downloads, and goes on if that tool is missing.
    echo "If macOS offers to install the command line developer tools, click Cancel. They are not needed."
    # A Mac gets a Python of its own, which Homebrew cannot take away.
    export UV_MANAGED_PYTHON=1
fi
echo "Close Excel first. Press Enter to go on, or Ctrl-C to stop."
if [ -t 0 ]; then read -r _; fi

# Step 1: fetch uv, unless the computer has it.
PATH=$app/uv:$PATH
if ! command -v uv >/dev/null; then
    url=https://astral.sh/uv/install.sh
    installer=$(curl -LsSf $url || wget -qO- $url)
    echo "$installer" | UV_UNMANAGED_INSTALL=$app/uv sh
fi

# Step 2: install Python and the packages.
export UV_TOOL_DIR="$app/tools" UV_TOOL_BIN_DIR="$app/bin" UV_PYTHON_INSTALL_DIR="$app/python"
export UV_NO_CACHE=1 UV_SYSTEM_CERTS=1
if [ -d "$source" ]; then
    # uv cannot parse a folder's name that has a # or a semicolon, so it is run from inside the folder.
    cd "$source"
    source=.
fi
# Intel Macs have no numba after Python 3.13. Bytecode is compiled now, since xlwings' Python saves none.
uv tool install --python ">=3.11,<3.14" --compile-bytecode --upgrade --reinstall-package cflp-xl "$source"
uv tool update-shell 2>/dev/null || true

# Step 3: point the spreadsheets at that Python.
"$app/bin/cflp" setup

# Step 4: make a first workbook. The installation is complete even if this fails.
echo "CFLP is installed."
"$app/bin/cflp" new --in-documents ||
    echo "To make a workbook elsewhere, open a new terminal and run: cflp new plan.xlsm"

# shellcheck shell=bash
# Sourced by the other scripts: installs what is missing on Debian 12 or 13.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
VENV=${PLUMEWORKS_VENV:-$ROOT/.venv}
RUN_PACKAGES=(qgis python3-qgis qgis-providers python3-rasterio python3-skimage python3-scipy python3-pyproj
    python3-matplotlib python3-h5py python3-openpyxl python3-defusedxml python3-threadpoolctl)
TEST_PACKAGES=(python3-venv python3-netcdf4 xvfb xauth fonts-dejavu-core git)
export QT_QPA_PLATFORM=offscreen

install_packages() {
    local missing=() package sudo=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing ${missing[*]}" >&2
    [ "$(id -u)" -eq 0 ] || sudo=(sudo)
    # An unreachable third-party source must not stop us; the install says if a package is missing.
    "${sudo[@]}" apt-get update -qq >&2 || true
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        "${missing[@]}" >&2
}

prepare_tests() {
    install_packages "${RUN_PACKAGES[@]}" "${TEST_PACKAGES[@]}"
    cmp -s "$ROOT/requirements-dev.txt" "$VENV/installed.txt" && return 0
    /usr/bin/python3 -m venv --system-site-packages "$VENV"
    # Debian's pyproj looks for its data under the interpreter's prefix.
    mkdir -p "$VENV/share" && ln -sfn /usr/share/proj "$VENV/share/proj"
    "$VENV/bin/pip" install -q -r "$ROOT/requirements-dev.txt"
    "$VENV/bin/pip" install -q --no-deps -e "$ROOT"
    cp "$ROOT/requirements-dev.txt" "$VENV/installed.txt"
}

# Makes a QGIS profile in the folder $1 with this checkout as its only plugin, and sets QGIS_PROCESS.
prepare_profile() {
    export QGIS_CUSTOM_CONFIG_PATH=$1
    mkdir -p "$1/profiles/default/python/plugins"
    ln -sfn "$ROOT" "$1/profiles/default/python/plugins/plumeworks"
    # Debian 12's qgis_process wrapper passes an option that its own QGIS rejects.
    QGIS_PROCESS=$(command -v qgis_process.bin || command -v qgis_process)
    "$QGIS_PROCESS" plugins enable plumeworks >/dev/null 2>&1
}

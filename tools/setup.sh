# shellcheck shell=bash
# Shared by the scripts in tools/: installs what is missing on Debian, and builds the program.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

install_packages() {
    local package missing=() as_root=()
    if ! command -v dpkg-query > /dev/null; then
        echo "This is not Debian, so see to it that these are installed: $*" >&2
        return
    fi
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2> /dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing ${missing[*]}" >&2
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

install_build_packages() {
    install_packages gcc libc6-dev make cmake pkgconf openmpi-bin libopenmpi-dev libhdf5-openmpi-dev \
        libconfig-dev libjson-c-dev libmetis-dev libxxhash-dev libcunit1-dev
}

# Builds build/hebbsim, unless $HEBBSIM names the program to use.
build_program() {
    [ -z "${HEBBSIM:-}" ] || return 0
    install_build_packages
    echo "Building in $root/build" >&2
    cmake -S "$root" -B "$root/build" > /dev/null
    cmake --build "$root/build" --target hebbsim hebbsim_inner_loop --parallel "$(nproc)" > /dev/null
    export HEBBSIM=$root/build/hebbsim
}

# Puts a Python with the packages of a requirements file first on the PATH.
# shellcheck disable=SC2120
use_python() {
    local requirements=${1:-$root/tools/requirements.txt} environment=${2:-$root/.venv} python=/usr/bin/python3
    if ! cmp -s "$requirements" "$environment/requirements.txt"; then
        install_packages python3 python3-venv ca-certificates
        [ -x $python ] || python=python3
        echo "Installing Python packages in $environment" >&2
        $python -m venv "$environment"
        "$environment/bin/python" -m pip install --quiet --disable-pip-version-check -r "$requirements"
        cp "$requirements" "$environment/requirements.txt"
    fi
    export PATH=$environment/bin:$PATH
}

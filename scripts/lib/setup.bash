# Sourced by the scripts. `set_up PROFILE` installs what is missing, builds inside the checkout and
# exports an environment that sees it. PROFILE is `run`, `dev` or `docs`. All output is on standard
# error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=$root/build
stage=$build/cmake/stage
venv=$build/venv

say() { printf 'gr-papr: %s\n' "$*" >&2; }
die() { say "$@"; exit 1; }

# Runs a step of the set-up, and shows its output only if it fails.
quietly() {
    "$@" >"$build/step.log" 2>&1 && return
    tail -n 40 "$build/step.log"
    say "that failed: all of its output is in $build/step.log"
    return 1
}

is_debian() {
    grep -qsE '^ID(_LIKE)?=.*(debian|ubuntu)' /etc/os-release && command -v apt-get >/dev/null
}

wanted_packages() {
    # A GNU Radio from source or conda is left in peace.
    local found
    if ! found=$(command -v gnuradio-config-info) || [ "${found#/usr}" = /bin/gnuradio-config-info ]; then
        echo gnuradio gnuradio-dev
    fi
    echo cmake make g++ pybind11-dev libhwy-dev libfftw3-dev python3-dev python3-venv gir1.2-gtk-3.0 \
        python3-{h5py,matplotlib,prometheus-client,pyqtgraph,scipy,soundfile,tqdm,zstandard}
    [ "$1" != dev ] || echo git debhelper dh-python lintian xvfb xauth libxtst6 gr-osmosdr rtl-sdr \
        python3-{bottleneck,pyqt6} qt6-qpa-plugins libpopt0 \
        soapysdr-module-{rtlsdr,airspy,hackrf} lib{rtlsdr,airspy,hackrf,soapysdr}-dev
}

# Older systems lack some of these. pip has zstandard, and the tests skip Qt 6 without it.
for_cpp='g\+\+|gnuradio-dev|pybind11-dev|libhwy-dev|libfftw3-dev|python3-dev'
optional="$for_cpp|python3-zstandard|python3-pyqt6|qt6-qpa-plugins"
# Each optional package that apt did not know has a file here, so that it is asked for only once.
unknown=$build/unknown-packages

apt_knows() { grep -q 'Candidate: [^(]' <<<"$(LC_ALL=C apt-cache policy "$1")"; }

install_packages() {
    local installed package missing=() known=() sudo=()
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
    for package; do
        if ! grep -qxF "installed $package" <<<"$installed"; then
            [ -e "$unknown/$package" ] || missing+=("$package")
        elif [ -e "$unknown/$package" ]; then
            rm -f "$unknown/$package" "$build/built"
        fi
    done
    ((${#missing[@]})) || return 0

    say "installing the missing packages, which may take minutes: ${missing[*]}"
    if [ "$(id -u)" != 0 ]; then
        command -v sudo >/dev/null || die "there is no sudo: have root install them with apt-get"
        sudo=(sudo)
        sudo true # Any prompt or refusal must show.
    fi
    quietly "${sudo[@]}" apt-get -qq update || say "trying with the package lists at hand"
    for package in "${missing[@]}"; do
        # If apt does not know cmake either, it has no package lists.
        if [[ $package =~ ^($optional)$ ]] && ! apt_knows "$package" && apt_knows cmake; then
            say "apt does not know $package: going on without it"
            mkdir -p "$unknown" && touch "$unknown/$package"
        else
            known+=("$package")
        fi
    done
    quietly "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq install --no-install-recommends "${known[@]}" ||
        die "apt-get could not install: ${known[*]}"
    rm -f "$build/built"
}

# These packages would start services, so they are only unpacked, for tests/support/services.py.
# logrotate needs libpopt0. Since Debian 13, promtool has a package of its own.
unpack_tools() {
    local tools package
    tools=$build/tools-$(uname -m)
    [ ! -e "$tools/unpacked" ] || return 0
    say "unpacking Prometheus and logrotate into $tools"
    rm -rf "$tools" && mkdir -p "$tools"
    for package in logrotate prometheus $(! apt_knows promtool || echo promtool); do
        if ! (cd "$tools" && quietly apt-get -qq download "$package" && dpkg -x "$package"_*.deb .); then
            say "could not get $package: its tests will be skipped"
            return 0
        fi
    done
    rm "$tools"/*.deb
    touch "$tools/unpacked"
}

list_requirements() {
    say "this is not Debian or Ubuntu, so install these with the system's own tools:"
    say "  GNU Radio 3.10, CMake, and Python's venv module;"
    say "  for the C++ backend: a C++17 compiler, and the headers of GNU Radio, Python, pybind11,"
    say "  Highway and FFTW;"
    say "  for the tests: git, Xvfb, gr-osmosdr, rtl_tcp, Prometheus, logrotate, and the SoapySDR"
    say "  modules and the libraries' headers for RTL-SDR, Airspy and HackRF."
}

make_venv() {
    "$venv/bin/python3" -c '' 2>/dev/null && [ -e "$venv/numpy.txt" ] && return
    local python tool
    is_debian || list_requirements
    python=$(sh "$root/scripts/lib/find-python") || die "found no Python that imports GNU Radio"
    say "making a venv over $python in build/venv"
    rm -rf "$venv" "$build/cmake" "$build/built"
    quietly "$python" -m venv --system-site-packages "$venv"
    # GRC runs flowgraphs with its own interpreter, so it has to start in ours.
    for tool in grcc gnuradio-companion; do
        printf '#!/bin/sh\nexec "$(dirname "$0")/python3" "%s" "$@"\n' "$(command -v $tool)" >"$venv/bin/$tool"
        chmod +x "$venv/bin/$tool"
    done
    # Another NumPy than GNU Radio was built for would break it.
    "$python" -c 'import numpy; print("numpy==" + numpy.__version__)' >"$venv/numpy.txt"
}

install_python_packages() {
    local list=$root/scripts/lib/requirements-$1.txt done=$venv/requirements-$1.txt
    cmp -s "$list" "$done" && return
    say "installing the Python packages of requirements-$1.txt into build/venv"
    if quietly "$venv/bin/python3" -m pip install -q -c "$venv/numpy.txt" -r "$list"; then
        cp "$list" "$done"
    elif [ "$1" = run ]; then
        say "pip failed: MATLAB and zstd files may not be readable until it succeeds"
    else
        die "pip could not install $list"
    fi
}

build_is_current() {
    [ -e "$build/built" ] && [ -z "$(
        find "$root/CMakeLists.txt" "$root/cmake" "$root/gr-papr" -newer "$build/built"
        find "$root/python/papr" -maxdepth 0 -newer "$build/built"
    )" ]
}

configure() {
    cmake -S "$root" -B "$build/cmake" -DPython_EXECUTABLE="$venv/bin/python3" "$@"
}

# A compiler job takes up to a gigabyte, which a Raspberry Pi may not have for each core.
compiler_jobs() {
    awk -v n="$(getconf _NPROCESSORS_ONLN)" \
        '/MemTotal/ { m = int($2 / 1e6); print (m < 1 ? 1 : m < n ? m : n) }' /proc/meminfo || echo 1
}

build_checkout() {
    build_is_current && return
    say "building in build/cmake"
    touch "$build/building"
    local lacking
    if lacking=$(ls "$unknown" 2>/dev/null | grep -xE "$for_cpp"); then
        configure -DENABLE_NATIVE=OFF -DNATIVE_OFF_REASON="this system has no ${lacking//$'\n'/, }" \
            >"$build/log" 2>&1 || die "CMake failed: see build/log"
    elif ! { configure -DENABLE_NATIVE=AUTO && cmake --build "$build/cmake" -j "$(compiler_jobs)"; } >"$build/log" 2>&1; then
        tail -n 30 "$build/log"
        configure -DENABLE_NATIVE=OFF -DNATIVE_OFF_REASON="it did not compile (see $build/log)" \
            >/dev/null || die "CMake failed: see build/log"
    fi
    local reason=$stage/python/gnuradio/papr/_blocks.missing
    [ ! -e "$reason" ] || say "going on without the C++ backend: $(cat "$reason")"
    mv "$build/building" "$build/built"
}

# Succeeds if the C++ cannot be built on this system, and prints why.
cpp_is_impossible() { grep -s 'this system has no' "$stage/python/gnuradio/papr/_kernels.missing"; }

# Where Python is told to write no bytecode, it would compile the package at each start.
compile_python() {
    [ -e "$build/compiled" ] && [ -z "$(find "$root/python" "$build/built" -newer "$build/compiled" \
        \( -name '*.py' -o -name built \))" ] && return
    touch "$build/compiled"
    "$venv/bin/python3" -m compileall -qq "$root/python" "$stage/python" || true
}

prepare() {
    # A venv and a CMake cache hold absolute paths, so a checkout that has moved starts again.
    if [ "$(cat "$build/root" 2>/dev/null)" != "$root" ]; then
        rm -rf "$venv" "$build/cmake" "$build/built"
        echo "$root" >"$build/root"
    fi
    # shellcheck disable=SC2046
    if is_debian; then install_packages $(wanted_packages "$1"); fi
    if is_debian && [ "$1" = dev ]; then unpack_tools; fi
    make_venv
    install_python_packages run
    [ "$1" = run ] || install_python_packages "$1"
    build_checkout
    compile_python
}

set_up() {
    mkdir -p "$build"
    # Standard input and output belong to the command that follows.
    (
        if command -v flock >/dev/null; then flock 9; fi
        prepare "$1"
    ) 9>"$build/lock" </dev/null >&2
    use_stage "$stage" "$venv/bin"
}

# `use_stage STAGE FOLDER` exports an environment that sees a build, and the Python in FOLDER.
use_stage() {
    export PATH=$1/bin:$2:$PATH
    export PYTHONPATH=$1/python${PYTHONPATH:+:$PYTHONPATH}
    export GRC_BLOCKS_PATH=${GRC_BLOCKS_PATH:+$GRC_BLOCKS_PATH:}$1/share/gnuradio/grc/blocks
}

# `build_for PYTHON FOLDER OPTION...` builds for another system's Python, and uses that build.
build_for() {
    say "building in $2"
    quietly cmake -S "$root" -B "$2" -DPython_EXECUTABLE="$1" -DCMAKE_CXX_FLAGS=-Werror "${@:3}" >&2
    quietly cmake --build "$2" -j "$(compiler_jobs)" >&2
    use_stage "$2/stage" "$(dirname "$1")"
}

import os
import random
import subprocess

import pytest
from gnuradio.papr.kernels.backends import load_extension
from hypothesis import HealthCheck, settings

from support import ROOT

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("PAPR_EXAMPLES", 60)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

_kernels = load_extension("_kernels")
_TARGETS = ["native"] if isinstance(_kernels, str) else _kernels.targets()
_QUICK_STEP = 10


def pytest_addoption(parser):
    text = f"run one test in {_QUICK_STEP} of each folder, and none that installs the project"
    parser.addoption("--quick", action="store_true", help=text)
    parser.addoption("--long", action="store_true", help="also run streams of over 2^32 samples")


def _some_of(items):
    """Cases alternate between the backends, so a fixed stride would miss one of them."""
    by_folder = {}
    for item in items:
        if not item.get_closest_marker("install"):
            by_folder.setdefault(item.path.parent, []).append(item)
    chosen = set()
    for tests in by_folder.values():
        chosen.update(random.Random(0).sample(tests, -(-len(tests) // _QUICK_STEP)))
    return chosen


def pytest_collection_modifyitems(config, items):
    chosen = {i for i in items if config.getoption("long") or not i.get_closest_marker("long")}
    if config.getoption("quick"):
        chosen = _some_of([item for item in items if item in chosen])
    config.hook.pytest_deselected(items=[item for item in items if item not in chosen])
    items[:] = [item for item in items if item in chosen]


def _require_native(names=("_kernels", "_blocks")):
    for name in names:
        if isinstance(reason := load_extension(name), str):
            outcome = pytest.skip if os.environ.get("PAPR_NATIVE") == "OFF" else pytest.fail
            outcome(f"the C++ backend is missing: {reason}")


@pytest.fixture
def native():
    _require_native()


@pytest.fixture(params=["python", "native"])
def backend(request):
    if request.param == "native":
        _require_native(["_kernels"])
    return request.param


@pytest.fixture(params=["python", *_TARGETS])
def target(request):
    """As `backend`, but once for each vector target that this processor runs."""
    if request.param == "python":
        yield "python"
        return
    _require_native(["_kernels"])
    _kernels.use_target(request.param)
    assert _kernels.target() == request.param
    yield "native"
    _kernels.use_target(_TARGETS[0])


@pytest.fixture
def log(caplog, capfd):
    """Return a function that gives all that blocks of either backend have warned of."""
    seen = []

    def text():
        seen.append(capfd.readouterr().err)
        return caplog.text + "".join(seen)

    return text


@pytest.fixture(scope="session")
def display(tmp_path_factory):
    """Start a virtual screen, and point this process and its children at it."""
    reading, writing = os.pipe()
    command = [
        "Xvfb",
        "-displayfd",
        str(writing),
        "-screen",
        "0",
        "1400x1000x24",
        "-nolisten",
        "tcp",
    ]
    with subprocess.Popen(
        [*command, "-noreset"], pass_fds=[writing], stderr=subprocess.DEVNULL
    ) as server:
        os.close(writing)
        with open(reading) as pipe:
            os.environ["DISPLAY"] = f":{int(pipe.readline())}"
        os.environ["QT_QPA_PLATFORM"] = "xcb"
        # Without it, Qt prints a note in whichever test is the first to open a window.
        os.environ["XDG_RUNTIME_DIR"] = str(tmp_path_factory.mktemp("runtime"))
        yield
        server.terminate()


@pytest.fixture(scope="session")
def platform(tmp_path_factory):
    """GRC's own loader and generator, with the blocks of this checkout."""
    from gnuradio.grc.core.platform import Platform
    from gnuradio.papr.cli.installation import grc_arguments

    with pytest.MonkeyPatch.context() as patch:
        cache = tmp_path_factory.mktemp("grc")
        patch.setenv("XDG_CACHE_HOME", str(cache))
        patch.setattr("gnuradio.grc.core.Constants.CACHE_FILE", str(cache / "c"), raising=False)
        platform = Platform(**grc_arguments())
        platform.build_library([*platform.config.block_paths, str(ROOT / "grc")])
    return platform


@pytest.fixture
def radio(tmp_path_factory, tmp_path):
    """Return a function that plugs in a stand-in: see `support.radios.Radio`."""
    from support import radios

    def plug_in(driver="rtlsdr", **knobs):
        built = radios.build(driver, tmp_path_factory.getbasetemp())
        return radios.Radio(built, tmp_path / "radio.notes", **knobs)

    return plug_in


@pytest.fixture
def dongle(radio, tmp_path):
    """Return a function that has an RTL-SDR repeat cu8 bytes, and gives its environment.

    Unless it loops, it is unplugged after a second.
    """

    def load(data, loop=False):
        (tmp_path / "dongle.cu8").write_bytes(data)
        return radio(replay=tmp_path / "dongle.cu8", unplug_at="inf" if loop else 1).env

    return load

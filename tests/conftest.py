import os

import pytest
from gnuradio.papr.kernels.backends import load_extension
from hypothesis import HealthCheck, settings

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


def _require_native():
    for name in ("_kernels", "_blocks"):
        if isinstance(reason := load_extension(name), str):
            outcome = pytest.skip if os.environ.get("PAPR_NATIVE") == "OFF" else pytest.fail
            outcome(f"the C++ backend is missing: {reason}")


@pytest.fixture
def native():
    _require_native()


@pytest.fixture(params=["python", "native"])
def backend(request):
    if request.param == "native":
        _require_native()
    return request.param


@pytest.fixture(params=["python", *_TARGETS])
def target(request):
    """As `backend`, but once for each vector target that this processor runs."""
    if request.param == "python":
        yield "python"
        return
    _require_native()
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

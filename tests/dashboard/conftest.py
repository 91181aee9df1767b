import pytest

from support import graphs


@pytest.fixture
def rig():
    """Return a function that opens a dashboard. For the checks that run in a process apart."""
    from support.dashboard_rig import Rig

    made = []
    yield lambda **options: made.append(Rig(**options)) or made[-1]
    for one in made:
        one.graph.stop()
        graphs.finish(one.graph)
        one.panel.close()
        one.panel.deleteLater()

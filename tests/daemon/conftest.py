import pytest

from tests.support.jack_rig import Guitar, Recorder


@pytest.fixture
def guitar(jack_server):
    return Guitar(jack_server)


@pytest.fixture
def recorder(jack_server):
    return Recorder(jack_server)

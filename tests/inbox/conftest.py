import pytest

from tests.inboxes import Box


@pytest.fixture
def box(tmp_path):
    return Box(tmp_path)

import pytest

from support.ports import free_port
from support.web import CHAIN


@pytest.fixture
def serve(start):
    def started(config=CHAIN, **others):
        port = free_port()
        weft = start(config, http={"port": port, **others.pop("http", {})}, **others)
        weft.http = port
        return weft

    return started

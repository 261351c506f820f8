import threading

import numpy as np

from debrisgui.common import right_of_way
from debrisgui.orbits.dynamics import Dynamics

STATE = np.array([7e6, 0, 0, 0, 7546.0, 0])


def test_a_worker_stands_still_after_a_flight_until_the_frame_is_drawn(monkeypatch):
    monkeypatch.setattr(right_of_way, "_MOST_WAIT_S", 60)
    monkeypatch.setattr(right_of_way, "_LONG_STRETCH_S", 60)
    begun, claimed, flown = threading.Event(), threading.Event(), threading.Event()

    def work():
        with right_of_way.computing():
            begun.set()
            claimed.wait()
            Dynamics().state_at(STATE, 0, 60)
            flown.set()

    threading.Thread(target=work).start()
    begun.wait()
    right_of_way.claim()
    try:
        assert np.isfinite(Dynamics().state_at(STATE, 0, 60)).all()  # a thread that is no worker never waits
        claimed.set()
        assert not flown.wait(0.2) and right_of_way.is_clear()
    finally:
        right_of_way.release()
    assert flown.wait(60)

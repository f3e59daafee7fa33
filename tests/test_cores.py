import threading
import time

import pytest

from remezon.runtime.cores import meanwhile, on_all_cores


@pytest.fixture(params=["1", "2", "5"], autouse=True)
def cores(request, monkeypatch):
    monkeypatch.setenv("REMEZON_THREADS", request.param)
    return int(request.param)


def test_every_core_works_and_the_results_keep_their_order(cores):
    together, told = threading.Barrier(cores, timeout=20), []

    def work(number):
        if number < cores:
            together.wait()
        return on_all_cores(lambda factor: factor * number, [1, 2])

    found = on_all_cores(work, range(40), "stage", lambda *step: told.append((*step, threading.current_thread())))
    assert found == [[number, 2 * number] for number in range(40)]
    assert told[-1][:3] == ("stage", 40, 40) and {step[3] for step in told} == {threading.current_thread()}
    assert on_all_cores(work, []) == []


def test_the_first_fault_is_raised_once_nothing_is_at_work():
    begun, ended = [], []

    def work(number):
        begun.append(number)
        time.sleep(0.05 if number == 3 else 0.001)
        ended.append(number)
        if number >= 3:
            raise ValueError(number)

    with pytest.raises(ValueError, match=r"^3$"):
        on_all_cores(work, range(100))
    assert sorted(begun) == sorted(ended) and len(begun) < 10


def test_work_goes_on_while_the_other_cores_are_taken():
    free = threading.Event()
    waiting = meanwhile(lambda: free.wait(20))
    assert on_all_cores(abs, [-1, -2, -3]) == [1, 2, 3]
    free.set()
    assert waiting()

import threading

from river_explorer.engine.runtime import priority
from river_explorer.engine.runtime.parallel import on_all_cores


def test_long_work_in_python_waits_for_an_urgent_step_and_the_step_does_not(monkeypatch):
    monkeypatch.setattr(priority, "_URGENT_SECONDS", 60)
    done, is_waiting, sleep = [], threading.Event(), priority.time.sleep
    monkeypatch.setattr(priority.time, "sleep", lambda s: is_waiting.set() or sleep(s))
    long = threading.Thread(target=lambda: priority.give_way() or done.append("long"))
    with priority.urgently():
        long.start()
        assert is_waiting.wait(30)
        priority.give_way()
        done.append("step")
    long.join()
    assert done == ["step", "long"]


def test_while_a_slider_moves_kernels_share_the_spare_cores_and_the_step_needs_none(monkeypatch):
    monkeypatch.setattr(priority, "_URGENT_SECONDS", 60)
    monkeypatch.setattr(priority, "_DRAG_SECONDS", 60)
    monkeypatch.setattr(priority, "_dragging", {"until": 0.0})
    monkeypatch.setattr(priority, "_spare_cores", threading.Semaphore(1))
    monkeypatch.setenv("RIVER_EXPLORER_THREADS", "2")
    done, has_started, may_end = [], threading.Event(), threading.Event()

    def kernel(name):
        done.append(name)
        has_started.set()
        assert may_end.wait(30)

    long = threading.Thread(target=on_all_cores, args=(kernel, ["long", "long"]))
    with priority.urgently():
        long.start()
        assert has_started.wait(30)
        on_all_cores(done.append, ["step", "step"])
    may_end.set()
    long.join()
    assert done == ["long", "step", "step", "long"]


def test_a_step_that_waits_for_long_work_does_not_hold_it_up():
    done = []
    long = threading.Thread(target=on_all_cores, args=(done.append, [1]))
    with priority.urgently():
        long.start()
        long.join(30)
        assert done == [1]

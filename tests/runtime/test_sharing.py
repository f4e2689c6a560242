import threading

from efficiency.runtime.memory_cache import Cache
from efficiency.runtime.sharing import Turns, Workers


def test_a_single_workers_job_can_have_jobs_of_its_own():
    swept = []
    with Workers(1, before=lambda: swept.append(True)) as pool:
        outer = pool.submit(lambda: pool.submit(divmod, 7, 2).result(timeout=30))
        assert (outer.result(), len(swept)) == ((3, 1), 2)


def test_a_turn_can_be_entered_again_but_only_by_its_holder():
    turns, order = Turns(1), []

    def other():
        with turns:
            order.append("other")

    with turns:
        with turns:
            (thread := threading.Thread(target=other)).start()
        thread.join(0.1)
        order.append("holder")
    thread.join()
    assert order == ["holder", "other"]


def test_an_oversized_entry_goes_before_the_next_is_computed():
    cache = Cache(10_000)
    cache.get("large", lambda: bytes(20_000))
    assert "large" in cache
    assert cache.get("next", lambda: "large" in cache) is False

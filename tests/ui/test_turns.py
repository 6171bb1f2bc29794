"""The queue of a shared server, with real threads."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from matching_core._utils.stages import StageCache, cached_property
from matching_core.ui.hosting.turns import Turns


class Gone(BaseException):
    """Like Streamlit's own way to end a run, it is no `Exception`."""


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def test_no_more_work_at_once_than_there_are_places():
    turns, release, working = Turns(2, lambda: None), threading.Event(), []

    def work(number):
        with turns.turn(), turns.turn():
            working.append(number)
            release.wait(30)

    with ThreadPoolExecutor(6) as pool:
        pool.map(work, range(6))
        wait_until(lambda: turns.waiting == 4 and len(working) == 2)
        release.set()
    assert sorted(working) == list(range(6))


@pytest.mark.parametrize(("had", "expected"), [(60, ["newcomer", "heavy"]), (1, ["heavy", "newcomer"])])
def test_a_newcomer_passes_only_a_run_that_has_had_much(had, expected):
    order, had_a_turn, go_on, seconds = [], threading.Event(), threading.Event(), [0]
    turns = Turns(1, lambda: None, clock=lambda: seconds[0])

    def heavy():
        with turns.turn():
            seconds[0] += had
        had_a_turn.set()
        go_on.wait(30)
        take("heavy")

    def take(name):
        with turns.turn():
            order.append(name)

    with ThreadPoolExecutor(2) as pool:
        pool.submit(heavy)
        had_a_turn.wait(30)
        with turns.turn():
            go_on.set()
            wait_until(lambda: turns.waiting == 1)
            pool.submit(take, "newcomer")
            wait_until(lambda: turns.waiting == 2)
    assert order == expected


def test_one_who_leaves_the_queue_does_no_work_and_keeps_no_place():
    gone, done = threading.Event(), []

    def check():
        if gone.is_set() and threading.current_thread() is not threading.main_thread():
            raise Gone

    turns = Turns(1, check)
    cache = StageCache(turn=turns.turn)
    with ThreadPoolExecutor(1) as pool, turns.turn():
        waiting = pool.submit(cache.get, "key", lambda: done.append("theirs"))
        wait_until(lambda: turns.waiting == 1)
        gone.set()
        assert isinstance(waiting.exception(30), Gone)
    assert cache.get("key", lambda: "mine") == "mine"
    assert not done


def test_a_fault_gives_the_place_back():
    cache = StageCache(turn=Turns(1, lambda: None).turn)
    with pytest.raises(ZeroDivisionError):
        cache.get("key", lambda: 1 / 0)
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(cache.get, "key", lambda: 7).result(30) == 7


def test_what_is_kept_needs_no_turn_and_one_who_waits_holds_up_nobody():
    turns = Turns(1, lambda: None)
    cache = StageCache(turn=turns.turn)
    cache.get("kept", lambda: 1)
    with ThreadPoolExecutor(2) as pool:
        with turns.turn():
            assert pool.submit(cache.get, "kept", lambda: 2).result(30) == 1
            waiting = pool.submit(cache.get, "new", lambda: "theirs")
            wait_until(lambda: turns.waiting == 1)
            assert cache.get("new", lambda: "mine") == "mine"
        assert waiting.result(30) == "mine"


def test_one_who_waits_for_anothers_result_leaves_the_place_to_others():
    cache, begun, finish = StageCache(turn=Turns(2, lambda: None).turn), threading.Event(), threading.Event()
    with ThreadPoolExecutor(3) as pool:
        first = pool.submit(cache.get, "slow", lambda: begun.set() or finish.wait(30))
        begun.wait(30)
        second = pool.submit(cache.get, "slow", lambda: "made again")
        wait_until(lambda: cache._changed._waiters)
        assert pool.submit(cache.get, "quick", lambda: 7).result(20) == 7
        finish.set()
    assert first.result() is second.result() is True


def test_one_objects_slow_property_holds_up_no_other_object():
    begun, finish = threading.Event(), threading.Event()

    class Decision:
        @cached_property
        def answer(self):
            return begun.is_set() or begun.set() or finish.wait(30)

    with ThreadPoolExecutor(2) as pool:
        pool.submit(lambda: Decision().answer)
        begun.wait(30)
        assert pool.submit(lambda: Decision().answer).result(20)
        finish.set()


def test_files_count_by_their_length():
    cache = StageCache(max_bytes=25_000)
    for name in "abc":
        cache.get(name, lambda: bytes(10_000))
    assert [name in cache for name in "abc"] == [False, True, True]

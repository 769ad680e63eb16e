import os
from functools import partial

import pytest

from railshake.post.twin import run_shared

TRUE_FIGURES = True  # see conftest.py


def test_shared_tasks_keep_their_order_even_if_the_copy_dies():
    own = os.getpid()

    def square(number, is_fatal):
        if is_fatal and os.getpid() != own:
            os._exit(3)
        return sum(number for _ in range(number))

    for is_fatal in (False, True):
        numbers = range(50_000, 50_012)
        tasks = [partial(square, number, is_fatal) for number in numbers]
        assert run_shared(tasks) == [number**2 for number in numbers]


@pytest.mark.parametrize("place", [0, 5])
def test_the_error_of_a_shared_task_is_raised(place):
    tasks = [partial(pow, number - place, -1) for number in range(6)]
    with pytest.raises(ZeroDivisionError):
        run_shared(tasks)

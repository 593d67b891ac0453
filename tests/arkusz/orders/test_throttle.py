import pytest

from arkusz.orders.throttle import Throttle
from arkusz.venues.nol3.client import OFFER
from tests.arkusz.orders.test_machine import LIVE, NOW, run


@pytest.mark.parametrize(("earlier", "wait"), [(11, 0), (12, 10), (13, 10)])
def test_an_earlier_runs_requests_fill_the_window(earlier, wait):
    throttle = Throttle(OFFER, lambda: NOW.stamp)
    throttle.load(run(LIVE)[0] for _ in range(earlier))
    assert throttle.wait() == pytest.approx(wait, rel=0.11)

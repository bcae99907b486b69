"""Counting lost scans from the stamps of the others."""

import numpy as np
import pytest

from dpcp_ros.ros.gaps import Gaps

EPOCH = 1.7e9


def missing(*runs, frames=("lidar",)):
    gaps = Gaps()
    for index, stamp in enumerate(np.concatenate(runs).tolist()):
        gaps.note(EPOCH + stamp, frames[index % len(frames)])
    return gaps.missing


def stamps(count, rate=10, jitter=0.0, seed=0, start=0):
    return start + (np.arange(count) + np.random.default_rng(seed).normal(0, jitter, count)) / rate


@pytest.mark.parametrize("rate", [10, 20, 30])
@pytest.mark.parametrize(("loss", "least"), [(0.02, 1), (0.5, 1), (0.63, 1), (0.88, 0.6)])
def test_random_losses_are_counted(rate, loss, least):
    for seed in range(10):
        kept = np.flatnonzero(np.random.default_rng(seed).random(1000) > loss)
        lost = np.ptp(kept) + 1 - len(kept)
        assert least * lost <= missing(stamps(1000, rate, 0.01, seed)[kept]) <= lost


def test_losses_before_the_period_is_known_are_counted_once_it_is():
    assert missing(np.delete(stamps(14), [1, 4, 5])) == 3


def test_losing_every_second_scan_never_comes_to_look_healthy():
    assert missing(stamps(20), stamps(600, start=2)[1::2]) == 300


@pytest.mark.parametrize("jitter", [0, 0.02, 0.1, 0.2])
def test_jitter_is_not_a_loss(jitter):
    counts = [missing(stamps(1000, jitter=jitter, seed=seed)) for seed in range(20)]
    assert np.mean(counts) <= (0 if jitter <= 0.1 else 5)


def test_a_source_with_no_fixed_rate_has_no_gaps():
    for seed in range(20):
        assert missing(np.random.default_rng(seed).uniform(0.1, 1, 500).cumsum()) == 0


@pytest.mark.parametrize(
    "runs",
    [
        pytest.param([stamps(30)] * 3, id="a loop"),
        pytest.param([stamps(30), stamps(30, start=10)], id="a pause"),
        pytest.param([stamps(30, 20), stamps(60, 10, start=10)], id="a restart at half the rate"),
        pytest.param([stamps(30), stamps(90, 20, start=3)], id="a doubled rate"),
        pytest.param([stamps(30).repeat(2)], id="each stamp twice"),
        pytest.param([np.zeros(30)], id="no stamps"),
    ],
)
def test_other_changes_of_pace_are_not_losses(runs):
    assert missing(*runs) == 0


def test_two_sensors_on_one_topic_are_not_losses():
    assert missing(np.sort([*stamps(50), *stamps(50, start=0.01)]), frames=("left", "right")) == 0

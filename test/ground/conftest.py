"""Bounds on measured figures. A figure that is known to miss its bound must not get worse."""

import operator

import numpy as np
import pytest

from test.ground.limits import KNOWN_LIMITS


@pytest.fixture
def assert_figure(request):
    def check(figure, *, least=None, most=None, detail=""):
        meets, bound = (operator.le, most) if least is None else (operator.ge, least)
        if request.node.name in KNOWN_LIMITS:
            worst, reason = KNOWN_LIMITS[request.node.name]
            assert meets(figure, worst), f"{figure:.5g} is worse than the known limit. {detail}"
            reason = f"{reason}: {figure:.5g}, and the aim is {bound}"
            request.applymarker(pytest.mark.xfail(strict=True, reason=reason))
        assert meets(figure, bound), f"{figure:.5g} misses {bound}. {detail}"

    return check


@pytest.fixture
def assert_rate(assert_figure):
    def check(outcomes, least):
        """Assert the mean of {case: a bool or a share}, and name the worst cases."""
        short = sorted((case for case in outcomes if outcomes[case] < least), key=outcomes.get)
        worst = {case: round(float(outcomes[case]), 2) for case in short[:12]}
        detail = f"{len(short)} of {len(outcomes)} cases fall short: {worst}"
        assert_figure(np.mean(list(outcomes.values())), least=least, detail=detail)

    return check

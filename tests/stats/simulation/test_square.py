import numpy as np
import pytest

from monitor.stats.simulation import square


def test_cases_are_drawn_with_the_stated_relative_risk():
    inside = np.arange(100) < 4
    counts = square.draw_cases(inside, 3, np.random.default_rng(1), 4000)
    assert (counts.sum(axis=1) == 1000).all()
    assert counts[:, inside].mean() / counts[:, ~inside].mean() == pytest.approx(3, abs=0.02)


def test_powers_follow_kulldorff_and_nagarwallas_table_iii():
    """Layouts differ by about 0.015 for the scan, and 0.04 for Turnbull's test."""
    clusters = [(200, 2.5), (1000, 1.6), (2000, 1.4)]
    layouts = [square.layout_powers(clusters, 400, 1, layout) for layout in range(4)]
    scan = np.mean([layout.scan.nobody_twice for layout in layouts], axis=0)
    turnbull = np.mean([layout.turnbull.nobody_twice for layout in layouts], axis=0)
    assert scan == pytest.approx([0.96, 0.96, 0.90], abs=0.03)
    assert turnbull == pytest.approx([0.66, 0.98, 0.76], abs=0.08)

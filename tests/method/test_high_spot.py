from unittest import mock

import pytest

from icefish import ConvergenceWarning, Disc, Strip, critical_bond, fixed_point_iteration, solve
from icefish.method import eigensolver


@pytest.mark.parametrize("hole", [Strip(), *map(Disc, range(1, 6))])
def test_the_high_spot_leaves_the_edge_at_the_critical_bond(hole):
    with mock.patch.object(eigensolver, "eigenvectors", wraps=eigensolver.eigenvectors) as spy:
        star = critical_bond(hole)
    assert 0 < spy.call_count <= 15
    assert star == pytest.approx(critical_bond(hole, n=3000), rel=1e-12)
    assert solve(hole, star * (1 - 1e-7))[0].high_spot() == 1.0
    assert 0.9999 < solve(hole, star * (1 + 1e-7))[0].high_spot() < 1


@pytest.mark.parametrize("m", [0, 6, 7, 100, 1000])
def test_no_critical_bond(m):
    assert critical_bond(Disc(m)) is None
    assert solve(Disc(m), 1e-4)[0].high_spot() < 1


def test_algorithm_1_agrees_with_bracketing():
    run = fixed_point_iteration(Disc(2), alpha=2)
    assert run.bond == pytest.approx(critical_bond(Disc(2), n=20), rel=1e-11)
    assert len(run.iterates) == run.steps + 1 and run.iterates[0] == 0.5


@pytest.mark.parametrize(
    "m, options, status", [(1, {"alpha": 1.2}, "diverged"), (6, {"max_steps": 50}, "not converged")]
)
def test_algorithm_1_reports_failure(m, options, status):
    with pytest.warns(ConvergenceWarning, match="Algorithm 1"):
        run = fixed_point_iteration(Disc(m), **options)
    assert (run.status, run.bond, run.converged) == (status, None, False)


@pytest.mark.parametrize("alpha, advice", [(1.2, "larger"), (1.65, "larger"), (200, "smaller")])
def test_algorithm_1_advises_the_alpha_that_works(alpha, advice):
    with pytest.warns(ConvergenceWarning, match=f"a {advice} alpha"):
        fixed_point_iteration(Disc(1), alpha, bond=4, max_steps=200)
    assert fixed_point_iteration(Disc(1), 3, bond=4, max_steps=200).converged

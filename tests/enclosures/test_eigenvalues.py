import math

import flint
import numpy as np
import pytest

from icefish import ConvergenceWarning, Disc, Strip, enclose, solve
from icefish.enclosures import eigenvalues
from icefish.method.apertures import Family
from icefish.method.assembly import Pencil, single_layer


@pytest.mark.parametrize("edge", ["free", "pinned"])
def test_coarse_enclosures_are_wide_but_hold(case, edge):
    hole, finite, rng = case
    for bond in (finite, math.inf):
        exact = solve(hole, bond, edge=edge).eigenvalues
        lower, upper = enclose(hole, bond, n=int(rng.integers(5, 8)), edge=edge).T
        assert (0 < lower).all() and (lower < exact).all() and (exact < upper).all()
        assert upper[-1] / lower[-1] > 1 + 1e-6


@pytest.mark.parametrize("edge", ["free", "pinned"])
@pytest.mark.parametrize(
    "hole, bond, count", [(Strip(), 1e-6, 1), (Strip(), 30, 6), (Disc(3), 1e4, 2)]
)
def test_default_enclosures_are_tight(hole, bond, count, edge):
    lower, upper = enclose(hole, bond, count, edge=edge).T
    exact = solve(hole, bond, count, n=1000, edge=edge).eigenvalues
    assert (lower < exact).all() and (exact < upper).all() and (upper / lower < 1 + 1e-10).all()


@pytest.mark.parametrize("family", [Family(1, 0), Family(1, 1), Family(2, 0), Family(2, 25)])
@pytest.mark.parametrize("head", [1, 2, 9])
def test_the_three_lemmas_against_a_long_piece_of_the_tail(family, head):
    L = single_layer(family, 400, 400)
    forms = eigenvalues._Bounds(family, head, math.inf, "free").floats
    assert np.linalg.eigvalsh(L[head:, head:])[-1] < forms.tau
    C = L[head:, :head]
    assert np.linalg.eigvalsh(forms.coupling - C.T @ C)[0] > 0

    for edge in ("free", "pinned"):
        pencil = Pencil(family, 60, 5.0, edge)
        forms = eigenvalues._Bounds(family, head, 5.0, edge).floats
        tail = pencil.expand(np.eye(60))[:, head + 1 :]
        slack = pencil.mass() + np.diag(pencil.stiffness) / 5 - forms.kappa * tail @ tail.T
        slack[: head + 1, : head + 1] -= forms.energy
        assert np.linalg.eigvalsh(slack)[0] > -1e-10
        assert (np.diff(pencil.stiffness) > 0).all() and (np.abs(pencil.beta) < 1).all()


@pytest.mark.parametrize("lie", ["too high", "skips a mode"])
def test_a_false_proposal_is_refused(monkeypatch, lie):
    honest = eigenvalues._Bounds.propose_lower

    def false(self, k):
        value, vectors = honest(self, k + (lie == "skips a mode"))
        return value * (1.05 if lie == "too high" else 1), vectors

    monkeypatch.setattr(eigenvalues._Bounds, "propose_lower", false)
    with pytest.raises(ArithmeticError, match="no bound could be established"):
        enclose(Disc(1), 10, n=20)


def test_reaching_the_size_limit_warns_and_leaves_flint_as_it_was(monkeypatch):
    monkeypatch.setattr(eigenvalues, "MAX_SIZE", 30)
    with pytest.warns(ConvergenceWarning, match="still hold"):
        ((lower, upper),) = enclose(Disc(1), 1e10, 1, edge="pinned")
    assert lower < solve(Disc(1), 1e10, edge="pinned")[0].eigenvalue < upper
    assert flint.ctx.prec == 53

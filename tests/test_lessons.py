"""What our own chapters teach, held to independent calculations."""

import math
from pathlib import Path

import jupytext
import numpy as np
import pytest
from numpy.polynomial import Legendre
from numpy.testing import assert_allclose
from press.notes import is_strict
from press.pages import prose
from scipy.linalg import eigh

from icefish import Disc, Strip, solve
from icefish.method import basis

BOOK = Path(__file__).parents[1] / "book"
ours = pytest.mark.skipif(not is_strict(), reason="a teacher may change any chapter: set STRICT=1")


def run(chapter, *words):
    """The names that a chapter's imports define, and its cells that have one of these words."""
    cells = [c.source for c in jupytext.read(BOOK / chapter).cells if c.cell_type == "code"]
    names = {}
    for cell in [cells[0], *(cell for cell in cells if any(word in cell for word in words))]:
        exec(cell, names)
    return names


@ours
@pytest.mark.parametrize("page", sorted(BOOK.glob("*.md")), ids=lambda page: page.name)
def test_every_exercise_has_a_folded_hint(page):
    for token in prose.tokens(page.read_text(encoding="utf-8")):
        if prose.directive(token) == "exercise":
            inner = [t for t in prose.tokens(token.content) if prose.directive(t) == "hint"]
            assert [":class: dropdown" in t.content for t in inner] == [True], token.info


@ours
@pytest.mark.parametrize("page", sorted(BOOK.glob("*.md")), ids=lambda page: page.name)
def test_no_page_links_to_the_exercise_of_another(page):
    """Such a link reads "Exercise ??" in the PDF."""
    text = page.read_text(encoding="utf-8")
    for token in prose.tokens(text):
        for role in token.children or []:
            if role.type == "myst_role" and role.content.startswith("ex-"):
                assert f":label: {role.content}\n" in text


X, PATCHES = np.linspace(0, 1, 201), np.arange(-0.9995, 1, 0.001)


def shares(draft, green=lambda x, x0: -np.log(abs(x - x0)) / np.pi):
    """The surface at X, and the sum of what its patches give there."""
    mode = solve(Strip(draft), math.inf)[0]
    given = green(X[:, None], PATCHES) @ mode.profile(PATCHES) * 0.001
    return mode.profile(X), mode.eigenvalue * given


def test_neighbours_make_the_surface_in_thin_ice_and_in_a_cup_with_their_mirror_images():
    def mirrored(x, x0):  # the images in both walls, and theirs, without end
        return -np.log(abs(np.sin(np.pi * (x - x0) / 4) * np.cos(np.pi * (x + x0) / 4))) / np.pi

    assert_allclose(*shares(0), atol=1e-3)
    assert_allclose(*shares(math.inf, mirrored), atol=1e-3)


def test_a_shorter_wall_adds_less_and_only_nearer_to_the_rim():
    at_rim, reach = [], []
    for draft in (math.inf, 0.6, 0.3, 0.2, 0.15, 0.1, 0.05):  # the frames of Chapter 1's slider
        height, neighbours = shares(draft)
        wall = height - neighbours
        assert X[neighbours.argmax()] < 0.8 and (np.diff(wall) > 0).all()
        assert abs(height[-1] - height[-2]) < 0.03 * abs(neighbours[-1] - neighbours[-2])  # level
        assert (height[-1] < height[-2]) == (draft < 0.2)  # a dip
        at_rim.append(wall[-1])
        reach.append((wall > wall[-1] / 2).sum())
    assert (np.diff(at_rim) < 0).all() and (np.diff(reach) < 0).all()


@ours
def test_plain_polynomials_find_the_free_edge_by_themselves():
    L = run("strip.md", "def matrices(")["matrices"](30, neumann=False)[2]
    slopes = [math.sqrt(j + 0.5) * Legendre.basis(j).deriv() for j in range(1, 31)]
    K = np.array([[(f * g).integ(lbnd=-1)(1) for f in slopes] for g in slopes])
    found = 1 / eigh(L, np.eye(30) + K / 10)[0][-1]
    assert found == pytest.approx(solve(Strip(), 10, n=400)[0].eigenvalue, rel=1e-11)


@ours
@pytest.mark.parametrize("alpha, advice", [(1.2, "larger"), (1.65, "larger"), (200, "smaller")])
def test_the_chapters_algorithm_advises_the_alpha_that_works(alpha, advice):
    names = run("high-spot.md", "def modes(", "def curvature(", "def critical(", "def algorithm_1(")
    with pytest.raises(ArithmeticError, match=advice):
        names["algorithm_1"](1, 20, alpha, bond=4, max_steps=200)


@ours
def test_the_true_curvature_lies_in_the_chapters_band_whatever_the_guess():
    names = run("proof.md", "= assemble(", "def rayleigh_quotient(", "def residual", "def band(")
    rng, narrow = np.random.default_rng(0), 0
    for _ in range(20):
        low = 10 ** rng.uniform(-1, 1.3)
        high, guess = low * rng.uniform(1, 1.5), rng.normal([0.61, -0.025], [0.1, 0.01])
        *line, error = names["band"](low, high, guess)
        narrow += error < 0.5
        for bond in np.linspace(low, high, 3):
            # The band is for the guess's own part along the mode.
            mode, u = solve(Disc(1), bond, 1, n=100)[0], names["Q"][:, :2] @ guess
            mu, s = basis.edge_values(mode.family, 101), basis.edge_slopes(mode.family, 101)
            xi = mode.series / (mu @ mode.series)
            A = bond * np.eye(101) + np.outer(mu, mu) * np.minimum.outer(s, s)
            true = (u @ A @ xi) / (xi @ A @ xi) * mode.edge_curvature()
            assert abs(true - np.interp(bond, [low, high], line)) < error
    assert narrow > 5


def test_surface_tension_stiffens():
    bonds = np.array([0.1, 1, 10, 100])
    values = np.array([solve(Strip(), bond)[0].eigenvalue for bond in bonds])
    assert (np.diff(values) < 0).all() and (np.diff(bonds * values) > 0).all()

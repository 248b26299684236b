import math

import pytest

from icefish import paper
from icefish.__main__ import main


@pytest.mark.parametrize(
    "source, printed, computed, erratum, verdict",
    [
        ("Table 1", "7.0326", 7.03257, "", "match"),
        ("Table 1", "7.0326", 7.03254, "", "DISAGREES"),
        ("Table 3", "1066", 1056, "", "within 1% or a step"),
        ("Table 3", "29", 31, "", "DISAGREES"),
        ("Table 4", "4.6342188", math.nan, "", "DISAGREES"),
        ("§1.2", "8.98461", 8.9841661, "8.984166", "erratum"),
        ("§1.2", "8.98461", 8.9842, "8.984166", "DISAGREES"),
    ],
)
def test_verdicts(source, printed, computed, erratum, verdict):
    assert paper.Entry(source, "", "", printed, computed, erratum).verdict == verdict


def test_exit_status(monkeypatch, capsys):
    monkeypatch.setattr(paper, "table_3", list)  # the slow part, which the book checks
    assert main([]) == 0
    assert "8.98461   8.984166130" in capsys.readouterr().out
    monkeypatch.setattr(paper, "_TABLE_1", ("7.0327 2.5238 2.1162 2.0061", *paper._TABLE_1[1:]))
    assert main([]) == 1
    assert "1 DISAGREES" in capsys.readouterr().out


def test_the_headline_and_the_rows_do_not_depend_on_a_counts_last_step():
    exact, off = ([paper.Entry("Table 3", "α = 10", "m = 5", "4568", n)] for n in (4568, 4567))
    assert paper.tally(exact) == paper.tally(off)
    assert paper.side_by_side(exact).rows[0][-1] == paper.side_by_side(off).rows[0][-1]
    assert "1 DISAGREES" in paper.tally([exact[0]._replace(computed=4500)])

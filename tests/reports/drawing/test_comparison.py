"""The figure of a table of costs."""

from io import BytesIO

import numpy as np
import pytest

import qmp_circuits as qmp


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def caption(figure):
    return " ".join(figure.get_supxlabel().split())


def test_points_bars_and_slopes_are_the_tables():
    table = qmp.compare_resources(n=[4, 8, 16], xi=0.2, search=["durr-hoyer", "weighted"], sweeps=3)
    (axes,) = qmp.plot(table).axes
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    assert "m = 2n" in axes.get_xlabel()
    assert "is for calls" in axes.get_legend().get_title().get_text()
    for first, (drawn, label) in enumerate(zip(axes.containers, legend(axes), strict=True)):
        rows = table.rows()[first::2]
        toffolis = [row["Toffolis"] for row in rows]
        assert list(drawn.lines[0].get_ydata()) == pytest.approx(toffolis)
        slope = np.polyfit(np.log([4, 8, 16]), np.log(toffolis), 1)[0]
        assert label.endswith(f"{rows[0]['test']} test: slope {slope:.2f} [0.5]")
    assert not axes.containers[0].has_yerr
    heights = [top - bottom for (_, bottom), (_, top) in drawn.lines[2][0].get_segments()]
    assert heights == pytest.approx([2 * row["Toffolis error"] for row in rows])


def test_each_size_has_a_panel_with_its_own_slope_of_the_formula():
    table = qmp.compare_resources(n=[4, 8], m=[8, 16], xi=[0.2, 0.1])
    panels = qmp.plot(table, kind="calls").axes
    assert [legend(axes)[0].split()[-1] for axes in panels] == ["[0]", "[0.5]", "[\N{MINUS SIGN}1]"]


def test_among_many_curves_the_other_size_keeps_one_value():
    table = qmp.compare_resources(n=4, m=range(4, 14), xi=[0.2, 0.1])
    against_m, against_xi = qmp.plot(table).axes
    assert len(legend(against_m)) == 2
    assert [label.split(":")[0] for label in legend(against_xi)] == ["m = 13"]


@pytest.mark.parametrize("search", ["adaptive", "sampling"])
def test_a_part_or_a_bound_is_hollow_and_not_fitted(search):
    table = qmp.compare_resources(n=4, m=[4, 8, 2**30], xi=0.3, search=search, sweeps=2)
    figure = qmp.plot(table, kind="calls")
    (hollow,) = (line for line in figure.axes[0].lines if line.get_markerfacecolor() == "w")
    assert list(hollow.get_xdata()) == [2**30]
    small, large, _ = (row["calls"] for row in table.rows())
    assert table.slopes()[0]["slope"] == pytest.approx(np.log2(large / small))
    assert "not fitted" in caption(figure)


def test_with_no_size_each_row_is_a_point_and_labels_stay_text():
    table = qmp.compare_resources({r"$\oops$": np.eye(4)}, memory=["qrom", "rotations", "none"])
    figure = qmp.plot(table)
    figure.savefig(BytesIO())
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == ["qrom", "rotations"]
    assert "Compare T counts" in caption(figure)
    assert "refused or zero: 1" in caption(figure)


def test_nothing_to_draw_is_refused_with_the_reason():
    with pytest.raises(ValueError, match=r"no row has any Toffolis.*xi must be"):
        qmp.plot(qmp.compare_resources(n=[4, 8], xi=2))
    with pytest.raises(ValueError, match="kind"):
        qmp.plot(qmp.compare_resources(n=4), kind="speed")

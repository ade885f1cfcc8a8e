"""What a journal asks of a figure, and the choice of model."""

import io

import matplotlib as mpl
import pandas
import pytest

from shorlib import asymptotic_magic, plots, predicted_magic
from shorlib.studies import stored_table


@pytest.mark.parametrize(("kind", "type_3"), [("pdf", b"/Type3"), ("eps", b"Resource-Font")])
def test_a_users_own_savefig_embeds_no_type_3_font(kind, type_3):
    def saved(fig):
        fig.savefig(file := io.BytesIO(), format=kind)
        return file.getvalue()

    with mpl.rc_context({"pdf.fonttype": 3, "ps.fonttype": 3}):
        (plain := mpl.figure.Figure()).subplots()
        assert type_3 in saved(plain)
        assert type_3 not in saved(plots.intervals(stored_table("fig5c")).figure)


@pytest.mark.parametrize("model", ["counted", "uniform", "bounded"])
def test_each_model_can_be_drawn(model):
    table = stored_table("fig5b")
    line = plots.magic_by_step(table, model=model).lines[0]
    assert line.get_ydata() == pytest.approx(predicted_magic(18923, table.a[0], model=model))

    table = stored_table("fig3b")
    ax = plots.magic_by_period(table, model=model)
    assert len(ax.get_legend().texts) == 3
    r, value = ax.lines[1].get_xydata()[-1]  # the even periods' points, and then their model
    if model == "counted":
        assert value == pytest.approx(predicted_magic(18923, table.a[table.r == r][-1])[-1])
    else:
        assert value == asymptotic_magic(18923, r, model=model)[-1]


@pytest.mark.parametrize("draw", [plots.magic_by_step, plots.magic_by_period])
def test_an_unknown_model_is_refused(draw):
    with pytest.raises(ValueError, match="'counted', 'uniform' or 'bounded'"):
        draw(stored_table("fig5b"), model="magic")


@pytest.mark.parametrize(
    ("draw", "name"),
    [
        (plots.magic_by_step, "fig5b"),
        (plots.magic_by_period, "fig3b"),
        (plots.success_rate, "fig4"),
        (plots.success_by_depth, "fig5"),
        (plots.intervals, "fig5c"),
    ],
)
def test_part_of_a_dataframe_draws_as_the_table_does(draw, name):
    table = stored_table(name)
    frame = pandas.DataFrame(table)
    ours, theirs = ([x.get_xydata().tolist() for x in draw(t[3:30]).lines] for t in (table, frame))
    assert ours and ours == theirs

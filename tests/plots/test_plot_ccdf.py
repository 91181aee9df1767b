"""papr.plot_ccdf."""

import io
import sys
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from gnuradio import papr
from matplotlib.figure import Figure

from support import reference, signals

NOISE = signals.noise(100_000)
TWO_TONES = 1 + np.exp(2j * np.pi * (np.arange(10_000) + 0.5) / 10_000)


@pytest.fixture
def ax():
    return Figure().subplots()


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def curves(ax):
    return {line.get_label(): line.get_data() for line in ax.get_lines()}


def test_one_line_gives_the_classic_figure():
    matplotlib.use("agg")
    from matplotlib import pyplot

    first, second = (papr.plot_ccdf(papr.measure(TWO_TONES)) for _ in range(2))
    assert pyplot.gca() is second and first.figure is not second.figure
    pyplot.close("all")
    assert legend(first) == ["PAPR 3.01 dB", "Gaussian noise"]
    assert (first.get_yscale(), first.get_xlabel()) == ("log", "dB above the average power")

    levels, fractions = curves(first)["PAPR 3.01 dB"]
    expected = np.arccos(np.minimum(10 ** (levels / 10) - 1, 1)) / np.pi
    assert fractions == pytest.approx(expected, abs=0.005)
    levels, fractions = curves(first)["Gaussian noise"]
    assert fractions == pytest.approx(np.exp(-(10 ** (levels / 10))), abs=1e-19)


def test_real_samples_get_the_curve_of_real_noise(ax):
    papr.plot_ccdf(papr.measure(NOISE.real), labels="audio", ax=ax)
    assert legend(ax) == ["audio", "real Gaussian noise"]
    levels, fractions = curves(ax)["real Gaussian noise"]
    assert np.interp(10 * np.log10(4), levels, fractions) == pytest.approx(0.0455, abs=1e-4)


@pytest.mark.parametrize("units", ["db", "linear"])
def test_readings_give_the_papr_of_each_symbol(ax, units):
    assert papr.plot_ccdf(papr.frames(NOISE, 100, units=units), ax=ax) is ax
    powers = reference.power(NOISE).reshape(-1, 100)
    papr_db = 10 * np.log10(powers.max(axis=1) / powers.mean(axis=1))
    ((name, (levels, fractions)),) = curves(ax).items()
    assert (name, ax.get_xlabel()) == (f"highest PAPR {papr_db.max():.2f} dB", "PAPR (dB)")
    assert fractions == pytest.approx((papr_db > levels[:, None]).mean(axis=1), abs=0.005)


def test_a_second_call_adds_to_the_axes(ax):
    pulse = np.r_[1.0, np.zeros(99_999)] + 0j
    papr.plot_ccdf(papr.measure(pulse), labels=["pulse"], ax=ax)
    ax.set_title("mine")
    papr.plot_ccdf(papr.measure(TWO_TONES), labels=["tones"], ax=ax)
    assert legend(ax) == ["pulse", "Gaussian noise", "tones"]
    assert len({line.get_color() for line in ax.get_lines()}) == 3
    assert ax.get_xlim()[1] > 50 and ax.get_ylim()[0] < 1e-5 and ax.get_title() == "mine"


def test_the_reports_of_several_channels(ax):
    reports = papr.measure(np.stack([TWO_TONES, np.ones(10_000)]), axis=1)
    assert legend(papr.plot_ccdf(reports, ax=ax))[:2] == ["PAPR 3.01 dB", "PAPR 0.00 dB"]


def test_labels_stay_text(ax):
    labels = ["_first", r"$\nonsense$ <b>", 0.25]
    papr.plot_ccdf([papr.measure(NOISE)] * 3, labels=labels, ax=ax)
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(svg := io.StringIO(), format="svg")
    texts = ElementTree.fromstring(svg.getvalue()).itertext()
    assert set(map(str, labels)) <= set(texts)


@pytest.mark.parametrize(
    ("results", "labels", "error", "text"),
    [
        ([], None, ValueError, "at least one"),
        ([NOISE], None, TypeError, r"not ndarray\. For samples, give papr\.measure"),
        ([papr.measure(NOISE)] * 2, "ab", ValueError, "each result: 2, not 1"),
        ([papr.measure(NOISE), papr.Statistics().report()], None, ValueError, "result 2 has no"),
        ([papr.frames(NOISE, outputs=["peak"])], None, AttributeError, "add 'papr' to outputs"),
    ],
)
def test_a_refusal_draws_nothing(ax, results, labels, error, text):
    with pytest.raises(error, match=text):
        papr.plot_ccdf(*results, labels=labels, ax=ax)
    assert not ax.has_data()


def test_without_matplotlib_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"plot_ccdf needs matplotlib .* install .*matplotlib"):
        papr.plot_ccdf(papr.measure(NOISE))

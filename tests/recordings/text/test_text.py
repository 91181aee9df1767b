"""Samples as text."""

import tracemalloc

import numpy as np
import pytest
from gnuradio.papr.recordings.recording import RecordingError, Scale
from gnuradio.papr.recordings.text import rows, table

from support.files import write
from support.reading import RAILS, X, all_opened, assert_holds, opened, text_of


def saved(folder, text, name="a.csv"):
    return write(folder, name, text.encode())


class TestText:
    @pytest.mark.parametrize(
        "text",
        [
            text_of("{i},{q}"),
            text_of("{i}\t{q}", "I\tQ\n").replace("\n", "\r\n"),
            text_of("{i};{q};", "Messung 3\n\nReal;Imag;\n").replace(".", ",") + ";;\n",
            text_of('"{i}","{q}"').replace(".", ",").replace("-", "\u2212"),
            text_of("  {i:.9e}   {q:.9e}", "% from MATLAB\n"),
            text_of("{q},{n},{i}", "# Q (V),n,I (V)\n"),
            text_of("{i}{q:+}i"),
            text_of(" ({i:.9e}{q:+.9e}j)"),
            text_of("{i} + {q}i").replace("+ -", "- "),
            text_of("{i}{q:+}i").replace("\n", ","),
            text_of("{i}|{q}").replace("\n", "\r"),
        ],
    )
    @pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
    def test_i_and_q(self, tmp_path, text, encoding):
        assert_holds(opened(write(tmp_path, "a.csv", text.encode(encoding))), RAILS[:40])

    @pytest.mark.parametrize(("unit", "rate"), [("second", 1e3), ("ms", 1e6), ("\xb5s", 1e9)])
    def test_a_scope_export(self, tmp_path, unit, rate):
        text = text_of(
            "{t},{i},{q}", f"Model,DSO\nRecord Length,20\nTime,CH1,CH2\n{unit},Volt,Volt\n"
        )
        found = all_opened(path := write(tmp_path, "a.csv", text.encode()))
        for name, first in (("CH1", 0), ("CH2", 1)):
            assert_holds(found[name], RAILS[first:40:2], False, warning="line 2 and any above")
            assert found[name].sample_rate == pytest.approx(rate)
        assert_holds(opened(path, columns=["CH1", "CH2"]), RAILS[:40], warning="line 2")

    def test_a_time_column_without_a_name(self, tmp_path):
        path = write(tmp_path, "a.txt", text_of("{t} {i}").encode())
        assert_holds(opened(path), RAILS[:40:2], False, warning="taken for the time")

    @pytest.mark.parametrize("row", ["{i},{q},checked", "12:00:{n},{i},{q}"])
    def test_a_column_of_words_is_left_out(self, tmp_path, row):
        path = write(tmp_path, "a.csv", text_of(row).encode())
        assert_holds(opened(path), RAILS[:40], warning="is not numbers")

    def test_chosen_columns(self, tmp_path):
        path = write(tmp_path, "a.csv", text_of("{q},7,{i},8", "a,b,c,d\n").encode())
        assert_holds(opened(path, columns=["C", "1"]), RAILS[:40])
        with pytest.raises(RecordingError, match="no column '5'"):
            opened(path, columns=["5"])

    @pytest.mark.parametrize(
        ("text", "cause"),
        [
            (text_of("{i},{q},{i}"), "--columns"),
            (text_of("{i},{q}") + "0.5,n/a\n", "line 21: 'n/a' is not a number"),
            (text_of("{i},{q}") + "0.5\n", "line 21 .* does not have the columns"),
            (text_of("{i}").replace(".", ","), "may be a decimal comma"),
            ("1,234;5\n7;-2,500\n", "fraction or thousands"),
            ("1.234;5\n7;-2.500\n", "fraction or thousands"),
            ("1.234\t5\n7\t-2.500\n", "fraction or thousands"),
            ("I,Q\n0.5,n/a\n" + text_of("{i},{q}"), "line 2 lacks a number"),
            (text_of("{i},{q}") + "#DIV/0!,1\n", "line 21: '#DIV/0!' is not a number"),
            ("0,5;1\n0.5;1\n", "one decimal mark"),
            (text_of("{i},{q}", "Magnitude (dB),Phase\n"), "not dB or phase"),
            (text_of("{n},{i},{q}", "Freq,Re,Im\n"), "a spectrum"),
            ("n/a" + ",0.5" * 30 + "\n0.5" + ",0.5" * 30, "line 1 lacks a number"),
            ("I,Q\n", "no row of numbers"),
        ],
    )
    def test_what_is_unclear_is_refused(self, tmp_path, text, cause):
        with pytest.raises(RecordingError, match=cause):
            opened(write(tmp_path, "a.csv", text.encode()))


@pytest.mark.parametrize(
    ("header", "row", "names", "rate"),
    [
        (
            "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1e-3,4e-08\n",
            "{n},{i},{q},",
            "CH1 CH2",
            25e6,
        ),
        ("X,CH 1 (V),CH 2 (V)\n", "{t},{i},{q}", "CH_1 CH_2", 1e3),
        ("x-axis,1,2\nsecond,Volt,Volt\n", "{t},{i},{q}", "1 2", 1e3),
        ("Time (s),Channel A (V),Channel B (V)\n", "{t},{i},{q}", "Channel_A Channel_B", 1e3),
        ("Sample Interval,1e-3\nVertical Units,V\nTIME,CH1,CH4\n", "{t},{i},{q}", "CH1 CH4", 1e3),
        (
            '"Sampling Frequency (Hz)=",1000,\n"Channel Data","A","B"\n'
            "Time (s),Voltage (V),Voltage (V)\n",
            "{t},{i},{q}",
            "A B",
            1e3,
        ),
    ],
)
def test_an_oscilloscopes_channels_are_separate_signals(tmp_path, header, row, names, rate):
    found = all_opened(saved(tmp_path, text_of(row, header)))
    assert [name.replace(" ", "_") for name in found] == names.split()
    for first, recording in enumerate(found.values()):
        assert_holds(recording, RAILS[first:40:2], False)
        assert (recording.sample_rate, recording.scale) == (rate, Scale.VOLTS)


KEYSIGHT = "InputZoom,TRUE\nInputCenter,1e9\nXDelta,0.00000003255208333\nXUnit,Sec\nYUnit,V\n"
ROHDE = (
    "DataImportExport_MandatoryData;\nFormat;complex\nCh1_Samples;5\nCh1_Clock[Hz];3,072E+007\n"
    "Ch1_CenterFrequency[Hz];1,0E+009\nDataImportExport_EndHeaderSection;\nA_I;A_Q\n"
)
TEKTRONIX = "Sample Interval,1.62760417e-08\nIQ_centerFrequency,1e9\n\nLabels,\nTIME,REF1\n"
RSA = "SamplingFrequency,30720000\nFrequency,1e9\nAcquisitionBandwidth,2e7\n"


@pytest.mark.parametrize(
    ("text", "scale"),
    [
        (text_of("{i},{q}", KEYSIGHT + "Y\n", 5), Scale.PEAK_VOLTS),
        (text_of("{i},{q}", KEYSIGHT, 5).replace(",", "\t"), Scale.PEAK_VOLTS),
        (text_of("{i},{q}", RSA, 5), Scale.PEAK_VOLTS),
        (text_of("{i};{q}", ROHDE, 5).replace(".", ","), Scale.RMS_VOLTS),
        (
            ROHDE.replace("complex", "polar")
            + "".join(f"{abs(x)};{np.angle(x)}\n" for x in X[:5].tolist()).replace(".", ","),
            Scale.RMS_VOLTS,
        ),
        (
            TEKTRONIX + "".join(f"{n / 61.44e6},{v}\n" for n, v in enumerate(RAILS[:10].tolist())),
            Scale.PEAK_VOLTS,
        ),
        (text_of("{i},{q}", "# Sample rate = 30.72 MHz\n# fc: 1e9\n", 5), Scale.NOMINAL),
    ],
)
def test_preambles(tmp_path, text, scale):
    assert_holds(recording := opened(saved(tmp_path, text)), RAILS[:10])
    assert (recording.sample_rate, recording.frequency, recording.scale) == (30.72e6, 1e9, scale)


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        (KEYSIGHT + "XDomain,1\n", "a spectrum"),
        (KEYSIGHT.replace(",V", ",dBm"), "levels in dBm"),
        ("Ch1_Samples,20\nCh2_Samples,9\n", "differ in length"),
    ],
)
def test_preambles_of_what_cannot_be_read(tmp_path, header, cause):
    with pytest.raises(RecordingError, match=cause):
        opened(saved(tmp_path, text_of("{i},{q}", header)))


@pytest.mark.parametrize(
    ("header", "names", "warning"),
    [
        ("I_in,Q_in,I_out,Q_out\n", ["in", "out"], None),
        ("CH1 I (V),CH1 Q (V),CH2 I (V),CH2 Q (V)\n", ["CH1", "CH2"], None),
        ("I_in,Q_in,I_out,Q_out\n-,-,-,-\n", ["in", "out"], None),
        ("txReal,txImag,rxReal,rxImag\n", ["tx", "rx"], None),
        ("I,Q,I,Q\n", ["1,2", "3,4"], None),
        ("TEXT\n", ["1,2", "3,4"], None),
        ("", ["1,2", "3,4"], "two by two"),
    ],
)
def test_several_pairs(tmp_path, header, names, warning):
    found = all_opened(saved(tmp_path, text_of("{q},{q},{i},{q}", header)))
    assert list(found) == names
    assert_holds(found[names[1]], RAILS[:40], warning=warning)


@pytest.mark.parametrize(
    ("header", "row", "names", "scale"),
    [
        ("CH1V,CH2V,t0 =-2e-2, tInc = 1e-03,\n", "{i},{q},,", "CH1 CH2", Scale.VOLTS),
        ("CH1(V),CH2(V),t0 = 0s, tInc = 1e-3s,\n", "{i},{q},,", "CH1 CH2", Scale.VOLTS),
        ("in s,C1 in V,C2 in V\n", "{t},{i},{q}", "C1 C2", Scale.VOLTS),
        ("Source,CH1,CH2\nSecond,Value,Value\n", "{t},{i},{q}", "CH1 CH2", Scale.NONE),
        ("time\tV(in)\tV(out)\n", "{t}\t{i}\t{q}", "V(in) V(out)", Scale.VOLTS),
        ("Time,Vin,Vout\n", "{t},{i},{q}", "Vin Vout", Scale.NONE),
        (
            "XInc:,1e-3,1e-3\nXUnits:,second,second\nYUnits:,Volt,Volt\nData:\n",
            "{t},{i},{q}",
            "column2 column3",
            Scale.VOLTS,
        ),
    ],
)
def test_other_makers_channels(tmp_path, header, row, names, scale):
    found = all_opened(saved(tmp_path, text_of(row, header)))
    assert list(found) == names.split()
    for first, recording in enumerate(found.values()):
        assert_holds(recording, RAILS[first:40:2], False)
        assert (recording.sample_rate, recording.scale) == (1e3, scale)


@pytest.mark.parametrize(
    "setting",
    [
        *("Sample Rate,2,MHz", "Sample Rate (MS/s),2", "Sample Rate,2 MSa/s", "f_s,2e6"),
        *("Sample Interval,0.5,us", "Sample Interval (ns),500", "Sample Interval,0.5\xb5s"),
    ],
)
def test_a_settings_unit_counts(tmp_path, setting):
    assert opened(saved(tmp_path, text_of("{i},{q}", f"{setting}\nI,Q\n"))).sample_rate == 2e6


def test_what_may_be_misread_is_warned_of(tmp_path):
    (warning,) = opened(saved(tmp_path, text_of("{i},{q}", "0,1\n"))).warnings
    assert "numbers the columns" in warning
    np.savetxt(tmp_path / "a.txt", np.exp(0.1j * np.arange(999)).view(float))
    assert "I and Q by turns" in opened(tmp_path / "a.txt").warnings[0]


def test_rows_with_labels(tmp_path):
    def rows_named(first, second):
        lines = ([first, *X.imag[:20]], [second, *X.real[:20]])
        return all_opened(saved(tmp_path, "\n".join(",".join(map(str, row)) for row in lines)))

    assert_holds(rows_named("Q", "I")[None], RAILS[:40])
    assert_holds(rows_named("CH1", "CH2")["CH2"], RAILS[:40:2], False)


@pytest.mark.parametrize("count", [20, len(X)])
def test_i_and_q_in_two_rows(tmp_path, count):
    np.savetxt(tmp_path / "a.csv", [X.real[:count], X.imag[:count]], delimiter=",")
    assert_holds(opened(tmp_path / "a.csv"), RAILS[: 2 * count])


def long_rows(delimiter=",", labels=("", ""), end="\n"):
    parts = zip(labels, (X.real.tolist(), X.imag.tolist()), strict=True)
    return "".join(label + delimiter.join(map(str, part)) + end for label, part in parts)


@pytest.mark.parametrize(
    "text",
    [
        lambda: "% a note\n\n" + long_rows("  ", (" ", " "), " \r\n"),
        lambda: "\ufeff" + long_rows(", ", ("I,", "Q,"), ",\n")[:-2],
        lambda: long_rows(";").replace(".", ","),
        lambda: long_rows("\t", ('"real"\t', '"imag"\t')),
        lambda: ",".join(f"{x.real}{x.imag:+}i" for x in X.tolist()),
    ],
)
@pytest.mark.parametrize("piece", [1 << 17, 2003])
def test_very_long_rows_are_read_in_pieces(tmp_path, monkeypatch, text, piece):
    monkeypatch.setattr("gnuradio.papr.recordings.text.long_rows._PIECE", piece)
    assert_holds(opened(saved(tmp_path, text())), RAILS)


@pytest.mark.parametrize(
    ("tail", "cause"),
    [
        (",n/a", "line 2: cell 70001: 'n/a' is not a number"),
        (",,0.5", "line 2: a cell is empty"),
        (",#5", "line 2: a cell is empty, or not a number"),
        (',"0,5"', "line 2: it is not a row of plain numbers"),
        (",0.5", "rows of one length"),
        ("1" * 300_000, "line 2: it is not a row of numbers"),
    ],
    ids=range(6),
)
def test_very_long_rows_are_checked_too(tmp_path, tail, cause):
    with pytest.raises(RecordingError, match=cause):
        opened(saved(tmp_path, long_rows()[:-1] + tail))


LONG_FORMS = {
    "commas": text_of("{i},{q}", "I,Q\n", 4000),
    "spaces": text_of("  {i:.9e}   {q:.9e}", "", 4000),
    "decimal commas": text_of("{i};{q};", "", 4000).replace(".", ","),
    "one column": text_of("{i:.17f}", "", 4000),
    "semicolons": text_of("{i}; {q}", "", 4000).replace(".", ","),
    "quotes": text_of('"{i}","{q}"', "", 4000),
    "complex": text_of("{i}{q:+}i", "", 4000),
    "words": text_of("12:00:{n}\t{i}\t{q}\tok", "", 4000),
    "integers": "".join(f"{n % 7 - 3},{n % 5 - 2}\n" for n in range(4000)),
}


@pytest.mark.skipif(not rows.HAS_QUICK_PARSER, reason="this NumPy has no parser in C")
@pytest.mark.parametrize("form", LONG_FORMS)
def test_the_fast_path_takes_clean_rows(tmp_path, monkeypatch, form):
    careful, lines = rows.RowParser._carefully, []
    monkeypatch.setattr(
        rows.RowParser, "_carefully", lambda *a: lines.extend(a[2].split("\n")) or careful(*a)
    )
    assert opened(saved(tmp_path, LONG_FORMS[form])).length == 4000
    assert 0 < len(lines) < 1000


@pytest.mark.parametrize("form", LONG_FORMS)
def test_the_fast_path_changes_no_result_and_no_message(tmp_path, monkeypatch, form):
    def outcome():
        try:
            found = all_opened(tmp_path / "a.csv").values()
            return [(np.concatenate(list(r.read())).tobytes(), r.warnings) for r in found]
        except RecordingError as error:
            return str(error)

    rng, kinds = np.random.default_rng(2), set()
    inserts = [*',;."\t \n#%_-eij1\x0c\x1a\xa0\u2212', "nan", "inf", ",1", "\t2", ";3", "1.234", ""]
    inserts += ["\n\n", "\n1\n1,1,"]
    for insert in inserts:
        for place in ("start", "end", "within"):
            lines = LONG_FORMS[form].split("\n")[:-1][: 1200 if form == "integers" else 250]
            line = lines[row := rng.integers(len(lines) - 50, len(lines))]
            at = {"start": 0, "end": len(line), "within": rng.integers(len(line))}[place]
            lines[row] = line[:at] + insert + line[at + (not insert) :]
            saved(tmp_path, "\n".join(lines))
            fast = outcome()
            with monkeypatch.context() as patch:
                patch.setattr(rows.RowParser, "_quickly", lambda *_: None)
                assert outcome() == fast, lines[row]
            kinds.add(type(fast))
    assert kinds == {list, str}


def test_memory_does_not_grow_with_the_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(table, "_MAX_HELD_BYTES", 1 << 20)
    path = saved(tmp_path, text_of("{i:.9},{q:.9}", "", 10_000) * 100)
    tracemalloc.start()
    recording = opened(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8e6  # The numbers alone take 16 MB.
    assert_holds(recording, np.tile(RAILS[:20_000], 100))


@pytest.mark.parametrize(
    ("row", "end"),
    [
        (" ({i!r},{q!r})", "\n"),
        ("({i!r}, {q!r})", "\r\n"),
        ('"({i!r},{q!r})"', "\n"),
        ("({i:+.9E},{q:+.9E})", "\n"),
        (" ({i!r},{q!r})", ""),
        ("({i!r},{q!r});", ""),
    ],
)
@pytest.mark.parametrize("count", [30, 20_000])
def test_cells_as_octave_and_cpp_write_them(tmp_path, row, end, count):
    text = "# name: x\n# rows: 1\n" + text_of(row, count=count).replace("\n", end)
    assert_holds(opened(write(tmp_path, "a.txt", text.encode())), RAILS[: 2 * count])


def test_pairs_beside_a_time_and_under_a_name_like_one(tmp_path):
    text = text_of("{t},({i!r},{q!r})", 'time,"V(1,2)"\n')
    recording = opened(write(tmp_path, "a.csv", text.encode()), columns=("V(1,2)",))
    assert_holds(recording, RAILS[:40])
    assert recording.sample_rate == 1000


def test_several_variables_of_octave_are_not_one_signal(tmp_path):
    text = text_of(" ({i},{q})", "# name: x\n") + "\n# name: fs\n# type: scalar\n1000000\n"
    with pytest.raises(RecordingError, match="several variables"):
        opened(write(tmp_path, "a.txt", text.encode()))

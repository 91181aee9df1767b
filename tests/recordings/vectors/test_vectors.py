"""Test vectors: words of hex, binary or decimal digits."""

import gzip
import json
import warnings

import numpy as np
import pytest
from gnuradio import papr
from gnuradio.papr.cli.main import main

from support import signals
from support.reference import assert_db, db

X = 0.2 * signals.band_limited(6000, 0.2)


def codes(bits, x=X):
    return np.rint(x.view(np.float32).astype(float) * 2 ** (bits - 1)).astype(int).reshape(-1, 2)


def values(bits):
    return codes(bits) @ [1, 1j] / 2 ** (bits - 1)


def hex_of(code, bits):
    return f"{code % (1 << bits):0{-(-bits // 4)}x}"


def binary_of(code, bits):
    return f"{code % (1 << bits):0{bits}b}"


@pytest.fixture
def load(tmp_path):
    def loaded(name, text, warning=None, **options):
        data = (text if isinstance(text, str) else "\n".join(text) + "\n").encode()
        (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            signal = papr.load(tmp_path / name, **options)
        said = [str(each.message) for each in caught]
        assert len(said) == bool(warning), said
        assert all(warning in text for text in said), said
        return signal

    return loaded


def assert_is(signal, expected, unit="dBFS"):
    assert (signal.samples.dtype.kind, signal.unit) == (expected.dtype.kind, unit)
    np.testing.assert_allclose(signal.samples, expected, rtol=1e-7)


@pytest.mark.parametrize(
    ("name", "bits", "line"),
    [
        ("a.txt", 12, lambda i: binary_of(i, 12)),
        ("a.mif", 7, lambda i: binary_of(i, 7) + "\r"),
        ("a.mem", 8, lambda i: binary_of(i, 8)),
        ("a.mem", 16, lambda i: f"{binary_of(i >> 8, 8)}_{binary_of(i, 8)} // a comment"),
        ("a.txt", 16, lambda i: hex_of(i, 16).upper()),
        ("a.txt", 16, lambda i: f"{i % 65536:x}"),
        ("a.csv", 8, lambda i: f"0x{hex_of(i, 8)},"),
        ("a.txt", 16, lambda i: f"{i % 65536:#x}" if i else "0"),
        ("a.txt", 16, lambda i: f"0b{binary_of(i, 16)}"),
        ("a.txt", 16, lambda i: f'"{binary_of(i, 16)}",'),
        ("a.txt", 16, lambda i: f'X"{hex_of(i, 16)}",'),
        ("a.hex.gz", 20, lambda i: hex_of(i, 20)),
        ("a.txt", 12, lambda i: f"12'h{hex_of(i, 12)}"),
    ],
)
def test_a_list_of_words(load, name, bits, line):
    assert_is(load(name, map(line, codes(bits)[:, 0])), values(bits).real)


@pytest.mark.parametrize("header", [[], ["I Q"], ["// two columns", "re,im"], ["@0000"]])
@pytest.mark.parametrize("word", [hex_of, binary_of])
def test_two_columns_are_i_and_q(load, header, word):
    lines = [*header, *(f"{word(i, 12)} {word(q, 12)}" for i, q in codes(12))]
    assert_is(load("a.txt", lines), values(12))
    assert_is(load("a.txt", lines, columns=[2]), values(12).imag)


def test_the_layouts_around_the_words(load):
    words, expected = [hex_of(i, 16) for i in codes(16)[:, 0]], values(16).real
    assert_is(load("a.mem", (" ".join(words[n : n + 16]) for n in range(0, 6000, 16))), expected)
    assert_is(load("a.txt", (f"{n},{word}" for n, word in enumerate(words))), expected)
    assert_is(load("a.txt", ["adc", *words]), expected)
    assert_is(load("a.txt", ["0000"] * 9000 + words), np.r_[np.zeros(9000), expected])
    assert_is(load("a.hex", ["0100", "0010"]), np.array([256, 16]) / 32768)
    assert_is(load("a.dat", ["1234", "0567"], format="hex"), np.array([0x1234, 0x567]) / 32768)


INDEXES = {
    "decimal": (str, None),
    "padded": ("{:04d}".format, "only rises"),
    "hex": (lambda n: f"{n * 10:04x}", "only rises"),
    "uneven": (lambda n: str(10 * n + n % 7), None),
}


@pytest.mark.parametrize("index", INDEXES)
@pytest.mark.parametrize("name", ["a.csv", "a.mem"])
def test_an_index_is_no_signal(load, name, index):
    spell, warning = INDEXES[index]
    warning = "only rises" if name == "a.mem" else warning
    rows = [(spell(n), hex_of(i, 16), hex_of(q, 16)) for n, (i, q) in enumerate(codes(16))]
    assert_is(load(name, map(" ".join, rows), warning), values(16))
    assert_is(load(name, (f"{n} {i}" for n, i, _ in rows), warning), values(16).real)
    assert_is(load(name, map(" ".join, rows), columns="3"), values(16).imag)


@pytest.mark.parametrize("word", ["0x{:04x}", "{:#06x}", "16'h{:04x}", "{:016b}", "0b{:016b}"])
@pytest.mark.parametrize(
    ("header", "time", "rate"),
    [("index,data", "{}", None), ("", "{}e-6", 1e6), ("time_ns,data", "{}0", 1e8)],
)
def test_a_time_beside_words_gives_the_rate(load, word, header, time, rate):
    lines = (f"{time.format(n)},{word.format(i % 65536)}" for n, i in enumerate(codes(16)[:, 0]))
    signal = load("a.csv", [header, *lines])
    assert_is(signal, values(16).real)
    assert signal.sample_rate == rate


def test_a_decimal_column_beside_words_is_not_left_out_in_silence(load):
    lines = [f"{n} {binary_of(i, 12)} 1" for n, i in enumerate(codes(12)[:, 0])]
    assert_is(load("a.txt", lines, "column 3 is decimal"), values(12).real)


@pytest.mark.parametrize("word", [hex_of, binary_of])
@pytest.mark.parametrize("counts", [[6000], [300], [16], [7], [1, 8, 3, 500], [2, 2, 1]])
def test_words_follow_each_other_however_many_a_line_has(load, word, counts):
    words = np.array([word(i, 16) for i in codes(16)[:, 0]])
    lines = [
        " ".join(line) for line in np.split(words, np.cumsum(counts * 6000)[:6000]) if len(line)
    ]
    assert_is(load("a.mem", lines), values(16).real)
    if max(counts) > 3:
        assert_is(load("a.txt", lines, "read in turn" * (len(lines) > 1)), values(16).real)


def test_a_ramp_in_a_memory_is_no_index(load):
    lines = [" ".join(hex_of(n + k, 12) for k in range(8)) for n in range(-2048, 2048, 8)]
    assert_is(load("a.mem", lines[256:] + lines[:256]), np.fft.fftfreq(4096) * 2)


def test_two_words_on_each_line_of_a_memory_are_ambiguous(load):
    lines = [f"{hex_of(i, 16)} {hex_of(q, 16)}" for i, q in codes(16)]
    assert_is(load("a.mem", lines, 'columns="1,2"'), values(16))
    assert_is(load("a.mem", lines, columns="1,2"), values(16))


@pytest.mark.parametrize("piece", [37, 64, 1 << 17])
def test_comments_and_white_space_as_readmemh_takes_them(load, monkeypatch, piece):
    monkeypatch.setattr("gnuradio.papr.recordings.vectors.splitting._PIECE", piece)
    between = [" ", "\t", "\r\n", "\f", "/**/", "/*/ a */", " @1f ", "// ab /* 12\n", "\n\n"]
    between += ["/* 12 // ab\n 34 * / \n**/", f"/*{' 12' * 50}*/", f"//{' 12' * 50}\n", *" " * 30]
    chosen = np.random.default_rng(1).choice(between, 6000)
    text = "".join(gap + hex_of(i, 16) for gap, i in zip(chosen, codes(16)[:, 0], strict=True))
    assert_is(load("a.mem", "/* made by\n a script */" + text), values(16).real)


@pytest.mark.parametrize("word", ["{:x}", "{:#x}"])
def test_silence_before_the_words_does_not_hide_their_radix(load, word):
    lines = ["0"] * 100_000 + [word.format(i % 65536) for i in codes(16)[:, 0]]
    assert_is(load("a.txt", lines), np.r_[np.zeros(100_000), values(16).real])


@pytest.mark.parametrize(
    "lines", [["0", "1", "1"], ["0123", "0456"], ["1e3", "2e2"], ["100", "101"], ["-5", "10"]]
)
def test_decimal_numbers_stay_decimal(load, lines):
    np.testing.assert_array_equal(load("a.txt", lines * 9).samples, np.array(lines * 9, float))


def test_decimal_commas_after_a_start_of_ones_and_zeros(load):
    signal = load("a.csv", ["1;0"] * 9000 + ["0,25;1"] * 9)
    assert signal.samples.tolist() == [1] * 9000 + [0.25 + 1j] * 9


@pytest.mark.parametrize("header", ['"x"', '"b"', "# 'high' and 0x10 are words", "adc0", "C1"])
def test_a_header_does_not_make_numbers_hex(load, header):
    numbers = np.arange(300) % 100
    np.testing.assert_array_equal(load("a.csv", [header, *map(str, numbers)]).samples, numbers)


@pytest.mark.parametrize(
    ("radix", "word"), [(16, hex_of), (2, binary_of), (10, lambda i, _: str(i))]
)
@pytest.mark.parametrize(
    "form",
    [
        "; radix=8; a note\nmemory_initialization_radix={};\nmemory_initialization_vector=\n{};\n",
        "MEMORY_INITIALIZATION_RADIX = {};\r\nMEMORY_INITIALIZATION_VECTOR = {} ;",
        "radix={};\ncoefdata=\n{}\n;\n; the end\nwidth = 16;",
    ],
)
@pytest.mark.parametrize("parting", [",\n", ", ", " "])
def test_a_coe_file(load, radix, word, form, parting):
    text = form.format(radix, parting.join(word(i, 16) for i in codes(16)[:, 0]))
    assert_is(load("a.coe", text, bits=16), values(16).real)
    if radix == 10:
        assert_is(load("a.coe", text), 32768 * values(16).real, "dB")
    else:
        assert_is(load("a.coe", text), values(16).real)


@pytest.mark.parametrize("remark", [", ; second half", " ; a = 1, 2;", ",\n; 12, 34\n"])
def test_a_remark_does_not_end_a_coe_file(load, remark):
    words = [hex_of(i, 16) for i in codes(16)[:, 0]]
    text = f"radix=16;\ncoefdata={','.join(words[:99])}{remark}\n{','.join(words[99:])};"
    assert_is(load("a.coe", text), values(16).real)


@pytest.mark.parametrize("bits", [14, 18, 24])
@pytest.mark.parametrize("form", ["{width}\n{data}", "{data}\n{width}"])
@pytest.mark.parametrize(
    ("radix", "word"), [(16, hex_of), (16, lambda i, _: hex_of(i, 24)), (10, lambda i, _: str(i))]
)
def test_a_coe_file_may_state_its_bits(load, bits, form, radix, word):
    data = f"CoefData = {','.join(word(i, bits) for i in codes(bits)[:, 0])};"
    text = f"Radix = {radix};\n" + form.format(width=f"Coefficient_Width = {bits};", data=data)
    assert_is(load("a.coe", text), values(bits).real)


def test_fractions_in_a_coe_file_are_not_words(load):
    text = "radix=10;\ncoefficient_width=16;\ncoefdata=0.5,-0.25,1;"
    assert_is(load("a.coe", text), np.array([0.5, -0.25, 1]), "dB")


@pytest.mark.parametrize("bits", [8, 12, 16, 32])
@pytest.mark.parametrize("word", [hex_of, binary_of])
def test_packed_words(load, bits, word):
    lines = [word(i, bits) + word(q, bits) for i, q in codes(bits)]
    assert_is(load("a.txt", lines, "several pairs" * (bits == 32), packed="iq"), values(bits))
    assert_is(load("a.txt", lines, packed="qi", bits=bits), 1j * values(bits).conj())
    assert load("a.txt", lines, 'packed="iq"').samples.dtype == np.float32


@pytest.mark.parametrize("bits", [8, 12, 16])
def test_two_pairs_in_a_word_are_not_one_in_silence(load, bits):
    lines = ["".join(hex_of(code, bits) for code in row) for row in codes(bits).reshape(-1, 4)]
    load("a.mem", lines, "several pairs", packed="iq")


def test_words_of_one_bit(load, tmp_path, capsys):
    signs = codes(16) < 0
    lines = [str(int(sign)) for sign in signs[:, 0]]
    assert_is(load("a.txt", lines, "zero=0.5", format="binary"), -1.0 * signs[:, 0])
    assert_is(load("a.txt", lines, format="binary", zero=0.5), signs[:, 0] - 0.5)
    assert main(["analyze", str(tmp_path / "a.txt"), "--format", "binary", "--json"]) == 0
    assert_db(json.loads(capsys.readouterr().out)["papr_db"], -db(signs[:, 0].mean()))
    pairs = [f"{int(i)}{int(q)}" for i, q in signs]
    assert_is(load("a.mem", pairs, packed="iq", zero=0.5), (signs - 0.5) @ [1, 1j])


@pytest.mark.parametrize("modulus", [0, 1 << 32])
def test_packed_decimal_words(load, modulus):
    words = [int(i) * 65536 + q % 65536 for i, q in codes(16)]
    lines = [str(word % modulus if modulus else word) for word in words]
    assert_is(load("a.txt", lines, packed="iq"), values(16))
    load("a.txt", lines, 'packed="iq"')


@pytest.mark.parametrize(("name", "head"), [("a.txt", []), ("a.coe", ["radix=10;", "coefdata="])])
def test_decimal_words_with_no_sign(load, name, head):
    lines = head + [str(i % 4096) for i in codes(12)[:, 0]]
    load(name, lines, 'format="decimal" and bits=12')
    assert_is(load(name, lines, format="decimal", bits=12), values(12).real)
    load(name, head + [str(i + 2048) for i in codes(12)[:, 0]])


def test_i_and_q_by_turns_are_not_real_in_silence(load):
    load("a.hex", [hex_of(code, 16) for code in codes(16).ravel()], "by turns")


def test_bits_and_zero_override_the_width(load):
    filled, signed = ([hex_of(i % m, 16) for i in codes(14)[:, 0]] for m in (1 << 14, 1 << 16))
    for lines in (filled, signed):
        assert_is(load("a.hex", lines, bits=14), values(14).real)
    load("a.hex", filled, "bits=14")
    assert_is(load("a.hex", signed, bits=18), values(14).real / 16)
    offset = [hex_of(i + 2048, 12) for i in codes(12)[:, 0]]
    load("a.hex", offset, "zero=2048")
    assert_is(load("a.hex", offset, zero=2048), values(12).real)
    lanes = [hex_of(i, 16) + hex_of(q, 16) for i, q in codes(12)]
    assert_is(load("a.hex", lanes, packed="iq", bits=12), values(12))
    assert_is(load("a.hex", [hex_of(i, 24) for i in codes(24)[:, 0]], bits=24), values(24).real)


@pytest.mark.parametrize(
    ("word", "undefined"),
    [(hex_of, ["xxxx", "12X4", "ZZZZ"]), (binary_of, ["U" * 16, "0x" * 8, "0x" + "01" * 7])],
)
def test_undefined_words_are_invalid(load, word, undefined):
    lines = [word(i, 16) for i in codes(16)[:, 0]]
    signal = load("a.txt", undefined + lines + undefined)
    assert_is(signal, np.r_[[np.nan] * 3, values(16).real, [np.nan] * 3])


def test_undefined_decimal_words(load):
    signal = load("a.txt", ["x", "x", "x", *map(str, codes(16)[:, 0])], bits=16)
    assert_is(signal, np.r_[[np.nan] * 3, values(16).real])


def ila(radix, word, valid=1):
    head = ["Sample in Buffer,Sample in Window,TRIGGER,u/tvalid,u/tx_i[13:0],u/tx_q[13:0],u/g[9:0]"]
    head += [f"Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,{radix},{radix},HEX"] * bool(radix)
    rows = enumerate(codes(14))
    return head + [f"{n},{n},0,{valid},{word(i, 14)},{word(q, 14)},3fe" for n, (i, q) in rows]


@pytest.mark.parametrize(
    ("radix", "word"),
    [
        ("HEX", hex_of),
        ("BINARY", binary_of),
        ("SIGNED", lambda code, _: code),
        ("UNSIGNED", lambda code, bits: code % (1 << bits)),
        ("OCTAL", lambda code, bits: f"{code % (1 << bits):o}"),
        ("", hex_of),
        ("", binary_of),
        ("", lambda code, _: code),
    ],
)
def test_an_ila_export(load, radix, word):
    lines = ila(radix, word)
    signal = load("a.csv", lines, "2 signals")
    assert_is(signal, values(14))
    assert signal.names == ("u/tx", "u/g")
    assert_is(load("a.csv", lines, columns="5,6"), values(14))
    assert_is(load("a.csv", lines, columns="u/tx_q[13:0]"), values(14).imag)
    assert_is(load("a.csv", lines, signal="u/g"), np.full(6000, -2 / 512))


@pytest.mark.parametrize("parting", ['";"', '"\t"'])
def test_an_ila_export_from_a_spreadsheet(load, parting):
    lines = [f'"{line.replace(",", parting)}"' for line in ila("HEX", hex_of)]
    assert_is(load("a.csv", lines, signal="u/tx"), values(14))


@pytest.mark.parametrize(
    ("probe", "cell", "cause"),
    [("s[1:0]", "idle", "not a word"), ("s[1:0]", "add", "2 bits"), ("s[255:0]", "f" * 64, "64")],
)
def test_a_probe_that_was_not_asked_for_does_not_stop_the_file(load, probe, cell, cause):
    names, radixes, *rows = ila("HEX", hex_of)
    lines = [f"{names},{probe}", f"{radixes},HEX", *(f"{row},{cell}" for row in rows)]
    assert_is(load("a.csv", lines, signal="u/tx"), values(14))
    assert_is(load("a.csv", lines, columns="tx_i,tx_q"), values(14))
    assert_is(load("a.csv", lines, signal="u/g", bits=10), np.full(6000, -2 / 512))
    without_g = [line.replace("u/g[9:0]", "u/g") for line in lines]
    assert_is(load("a.csv", without_g, "s is left out"), values(14))
    with pytest.raises(ValueError, match=cause):
        load("a.csv", lines, signal="s")


def test_a_strobe_is_not_followed_in_silence(load):
    load("a.csv", ila("HEX", hex_of, 0), "in which u/tvalid is 0", columns="tx_i,tx_q")


@pytest.mark.parametrize(
    ("name", "lines", "options", "text"),
    [
        ("a.hex", ["00ff", "12g4"], {}, "line 2: '12g4' is not a word"),
        ("a.txt", ["00ff 0001", "00ff"], {}, "line 2 has 1 words"),
        ("a.txt", ["0f 01 0a"] * 9, {}, "pick the samples with"),
        ("a.mem", ["00ff", "/* 1", "2"], {}, "line 2: the comment that starts here has no end"),
        ("a.mem", ["00ff", "/* 1\n" * 200_000], {}, "line 2: a word or a comment has over"),
        ("a.txt", ["00ff"] * 20 + ["/* " * 200_000], {}, "line 21: a word or a comment has"),
        ("a.mem", ["a" * 2_000_000], {}, "line 1: a word or a comment has over"),
        ("a.coe", ["radix=16;", "coefdata=" + "a" * 2_000_000], {}, "line 2: a word or a"),
        ("a.txt", [f"{n} 0a 0b 0c" for n in range(20)] + ["20 0a"], {}, "line 21 has 2 words"),
        ("a.hex", ["7fff", "0001"], {"bits": 12}, "over 12 bits"),
        ("a.hex", ["f" * 20], {}, "the most is 64"),
        ("a.txt", ["0110011"] * 9, {"packed": "iq"}, "even width"),
        ("a.txt", ["0.5", "0.25"], {"packed": "iq"}, "is for a text file of hex"),
        ("a.cs16", ["abcdefg"], {"packed": "iq"}, "is for a text file of hex"),
        ("a.coe", ["memory_initialization_vector=1,2;"], {}, "its radix"),
        ("a.coe", ["radix=2;", "coefdata=01,12;"], {}, "line 2: '12' is not a word"),
        ("a.coe", ["radix=16;", "coefdata=;"], {}, "no word"),
        ("a.mif", ["WIDTH=8;", "DATA_RADIX=HEX;", "CONTENT BEGIN", "0 : 1F;"], {}, "Altera"),
        ("a.hex", [":0400000001020304F2", ":00000001FF"], {}, "Intel HEX"),
        ("a.csv", ila("HEX", hex_of), {"columns": "5,7"}, "differ in width"),
        ("a.csv", ila("HEX", hex_of), {"columns": "rx"}, "no column 'rx'"),
    ],
)
def test_what_is_refused(load, name, lines, options, text):
    with pytest.raises(ValueError, match=text):
        load(name, lines, **options)

"""The manual's examples run, its commands parse and its links lead somewhere."""

import re
import shlex
import sys

import pytest
from gnuradio import papr
from gnuradio.papr.cli.main import main, parse

from support import ROOT, commands

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = ["analyze", "compare", "reduce", "scale", "monitor", "history", "doctor", "grc"]
SEARCH_TERMS = [
    "power amplifier",
    "CFR",
    "output back-off",
    "ACPR",
    "occupied bandwidth",
    "channel power",
    "DC offset",
    "latency",
    "ADC",
    "DAC",
]


def fenced(language):
    found = [
        pytest.param(text, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, text in enumerate(
            re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)
        )
    ]
    assert found
    return found


def headings(page):
    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
    return re.findall(r"^#+ (.*)", prose, re.M)


def anchor_of(heading):
    """GitHub drops punctuation other than hyphens and underscores."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


@pytest.mark.parametrize("code", fenced("python"))
def test_python_examples(code, tmp_path):
    commands.checked(sys.executable, "-c", code, cwd=tmp_path, timeout=100)


@pytest.mark.parametrize("session", fenced("console"))
def test_sessions_show_the_real_output(session, monkeypatch, capsys):
    command, _, shown = session.partition("\n")
    monkeypatch.chdir(ROOT / "examples")
    assert main(shlex.split(command)[2:]) == 0
    assert capsys.readouterr().out == shown


def test_commands_parse():
    lines = [
        line
        for block in fenced("sh")
        for line in re.findall(r"gr_papr (.*)", block.values[0].replace("\\\n", ""))
    ]
    assert {
        parse(shlex.split(line, comments=True)).run.__module__.split(".")[3] for line in lines
    } == set(COMMANDS)


@pytest.mark.parametrize("command", COMMANDS)
def test_each_flag_is_in_the_manual(command, capsys):
    with pytest.raises(SystemExit):
        parse([command, "--help"])
    flags = set(re.findall(r"--[a-z-]+[a-z]", capsys.readouterr().out.partition("\n\n")[0]))
    assert flags <= set(re.findall(r"--[a-z-]+", "".join(page.read_text() for page in PAGES)))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        if file.startswith("https://"):
            continue
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            assert anchor in map(anchor_of, headings(target))


@pytest.mark.parametrize("page", ["CONTRIBUTING.md", "docs/architecture.md"])
def test_the_files_that_contributors_are_sent_to_exist(page):
    folders = "python", "gr-papr", "grc", "tests", "scripts", "docs", "debian"
    paths = [path.as_posix() for top in folders for path in (ROOT / top).rglob("*")]
    named = re.findall(r"`([\w/-]+(?:\.py|\.md|\.json|\.tsv|/))`", (ROOT / page).read_text())
    paths += [f"/{top}" for top in folders]
    assert len(named) > 20
    assert [n for n in named if not any(p.endswith("/" + n.rstrip("/")) for p in paths)] == []


def test_the_manual_stays_short():
    assert sum(len(page.read_text().split()) for page in PAGES) < 28_000


def test_the_api_reference_lists_each_public_name():
    text = "".join(page.read_text() for page in (ROOT / "docs/site").glob("*.rst"))
    listed = re.findall(r"auto\w+:: (?:gnuradio.papr.)?(\w+)", text)
    assert sorted(listed) == [name for name in dir(papr) if not name.startswith("_")]


@pytest.mark.parametrize("term", SEARCH_TERMS)
def test_a_search_finds_the_terms_of_the_field(term):
    readme, *manual = PAGES
    opening = " ".join(readme.read_text().partition("```")[0].split())
    words = re.compile(rf"\b{re.escape(term)}\b", re.I)
    assert words.search(opening)
    assert any(words.search(heading) for page in manual for heading in headings(page))

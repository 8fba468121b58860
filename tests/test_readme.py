"""The README is no page of the docs site, so the site's check of links does not reach it."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LINKS = re.findall(r"\]\((?!https:)(.+?)\)", (ROOT / "README.md").read_text("utf-8"))


@pytest.mark.parametrize("link", LINKS)
def test_a_link_leads_to_a_file_and_its_heading(link):
    path, _, anchor = link.partition("#")
    assert (ROOT / path).exists()
    if anchor:
        headings = re.findall(r"(?m)^#+ (.+)", (ROOT / path).read_text("utf-8"))
        assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_paper_is_cited_by_its_published_doi_everywhere():
    files = [ROOT / "README.md", ROOT / "CITATION.cff", *ROOT.glob("docs/**/*.md")]
    text = "".join(file.read_text("utf-8") for file in [*files, *ROOT.glob("whenv/**/*.py")])
    assert set(re.findall(r"10\.4230/[\w.]*\d", text)) == {"10.4230/LIPIcs.ISAAC.2019.56"}


def test_the_commands_for_windows_are_those_for_linux():
    readme = (ROOT / "README.md").read_text("utf-8")
    linux, windows = (
        re.findall(rf"(?m)^{name} (-m venv .*)", readme) for name in ("python3", "py")
    )
    assert len(linux) == 2
    assert windows == [line.replace("/bin/", "\\Scripts\\").replace("'", '"') for line in linux]

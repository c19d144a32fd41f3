"""The manual's examples are run, its links are followed, and its generated pages are current."""

import re
import runpy
import shlex
from pathlib import Path

import pytest
from host_cases import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(?P<before>.*?)^```(?P<kind>\w*)\n(?P<body>.*?)^```$", re.DOTALL | re.MULTILINE)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines()]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if re.search("```(console|python)", page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_examples_run_and_print_what_the_page_shows(page, cli):
    for block in BLOCK.finditer(page.read_text("utf-8")):
        if block["kind"] in ("json", "csv"):
            name = re.findall(rf"`(\w+\.{block['kind']})`", block["before"])[-1]
            Path(name).write_text(block["body"], "utf-8")
        elif block["kind"] == "python":
            exec(block["body"], {})
        elif block["kind"] == "console":
            for step in block["body"].split("$ boilover ")[1:]:
                command, *shown = lines(step)
                run = cli(*shlex.split(command))
                assert run.status == (2 if "Bad rows" in step else 0), run.err
                assert set(shown) <= set(lines(run.out + run.err)), run.out + run.err


@each_page
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    readme, *pages = PAGES
    listed = re.findall(r"\]\((docs/[^)#]*\.md)", readme.read_text("utf-8").partition("## Manual")[2])
    assert set(listed) == {page.relative_to(ROOT).as_posix() for page in pages}


def test_generated_pages_are_current():
    for page, content in runpy.run_path(str(ROOT / "scripts/write_docs.py"))["pages"]().items():
        assert page.read_text("utf-8") == content, "run `make docs`"

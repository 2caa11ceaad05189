"""The built site, in a browser with no network. QMP_SITE may name one that is built already."""

import inspect
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import qmp_circuits as qmp

ROOT = Path(__file__).parents[1]

# Each script lists the faults of one kind on the open page.
TOO_WIDE = """() => [document.documentElement, document.querySelector(".bd-article-container")]
    .filter(box => box.scrollWidth > box.clientWidth + 1)
    .map(box => `${box.tagName} is ${box.scrollWidth} pixels wide`)"""
CUT_OFF = """() => [...document.querySelectorAll("article pre")]
    .filter(code => !code.closest(".cell_output, .drawing"))
    .filter(code => code.scrollWidth > code.clientWidth + 1)
    .map(code => `cut off: ${code.textContent.slice(0, 60)}`)"""
UNMARKED = """() => [...document.querySelectorAll("article :is(table, div.math mjx-math)")]
    .filter(wide => wide.getBoundingClientRect().right > innerWidth)
    .filter(wide => !wide.closest("div.math:has(+ .scroll-hint), .scroll-hint + div"))
    .map(wide => wide.textContent)"""
PICTURES = r"""() => [...document.querySelectorAll("article img")]
    .filter(img => !img.closest("[data-frames]"))
    .filter(img => /^$|\.(png|svg|jpe?g)$/.test(img.alt) || img.closest("a")?.href != img.src)
    .map(img => `no alt text, or no link to its full size: ${img.src}`)"""
FORMULAS = """() => [...document.querySelectorAll("article .math")]
    .filter(math => !math.querySelector("mjx-container") || math.querySelector("mjx-merror"))
    .map(math => `not typeset: ${math.textContent}`)"""
PLAIN_TEXT = r"""() => {
    const prose = document.querySelector("article").cloneNode(true);
    prose.querySelectorAll("a, pre, code, .math, .cell_output").forEach(part => part.remove());
    return prose.textContent.match(/arXiv:\S+|\$[^$]+\$/g) ?? [];
}"""


def documented_names():
    pages = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/reference/*.rst"))
    entry = r"^\.\. auto(?:class|function):: (\w+)(\(\))?(?:\n +:members: (.*))?"
    for name, hides_arguments, members in re.findall(entry, pages, re.MULTILINE):
        value = getattr(qmp, name)
        if not hides_arguments:
            yield name, value
        for member in re.findall(r"\w+", members):
            yield f"{name}.{member}", getattr(value, member)


def test_the_reference_lists_every_argument():
    for name, value in documented_names():
        if callable(value):
            listed = re.findall(r"^    \**(\w+): ", inspect.getdoc(value), re.MULTILINE)
            assert set(inspect.signature(value).parameters) <= {"self", *listed}, name


def test_no_property_begins_with_words_that_sphinx_takes_for_a_type():
    for name, value in documented_names():
        if not callable(value):
            assert ":" not in inspect.getdoc(value).splitlines()[0], name


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    if built := os.environ.get("QMP_SITE"):
        return Path(built).resolve()
    for module in ("sphinx", "myst_nb", "pydata_sphinx_theme"):
        pytest.importorskip(module)
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "sphinx", "-q", "-c", "docs", ".", folder]
    subprocess.run(command, cwd=ROOT, check=True)
    return folder


@pytest.fixture
def visit(browser, site):
    """Open a page of the site, by its source. A request for anything outside fails the test."""
    page, requests = browser.new_page(offline=True), []
    page.on("request", lambda request: requests.append(request.url))

    def visit(source):
        page.set_viewport_size({"width": 1280, "height": 800})
        page.goto((site / source.relative_to(ROOT)).with_suffix(".html").as_uri())
        page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
        return page

    yield visit
    page.close()
    assert [url for url in requests if not url.startswith(site.as_uri())] == []


@pytest.mark.slow
def test_every_page_can_be_read_on_a_laptop_and_on_a_phone(visit):
    patterns = ["README.md", "docs/*.md", "docs/**/*.rst", "notebooks/*.md", "notebooks/*.ipynb"]
    faults = []
    for source in sorted(source for pattern in patterns for source in ROOT.glob(pattern)):
        page = visit(source)
        page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
        for check in (TOO_WIDE, CUT_OFF, PICTURES, FORMULAS, PLAIN_TEXT):
            faults += [f"{source.name}: {fault}" for fault in page.evaluate(check)]
        page.set_viewport_size({"width": 390, "height": 800})
        faults += [f"{source.name}, on a phone: {fault}" for fault in page.evaluate(TOO_WIDE)]
    assert not faults, "\n".join(faults)


@pytest.mark.slow
def test_a_cell_that_jupyter_hides_is_hidden(visit):
    for source in sorted(ROOT.glob("notebooks/*.ipynb")):
        cells = json.loads(source.read_text("utf-8"))["cells"]
        marks = [cell["metadata"] for cell in cells if cell["cell_type"] == "code"]
        shown = [not mark.get("jupyter", {}).get("source_hidden") for mark in marks]
        if not all(shown):
            inputs = visit(source).locator(".cell_input").all()
            assert [code.is_visible() for code in inputs] == shown, source.name
            return
    pytest.fail("no notebook hides a cell, so this was not tried")


@pytest.mark.slow
def test_the_reference_shows_short_public_types(visit):
    page = visit(ROOT / "docs/reference/pursuit.rst")
    for name, shown in [("steps", "tuple[Step, ...]"), ("residual", "numpy.ndarray")]:
        signature = page.locator(f'[id="qmp_circuits.Result.{name}"]').text_content()
        assert signature.strip("\n#") == f"{name}: {shown}"
    for source in ROOT.glob("docs/reference/*.rst"):
        text = visit(source).locator("article").text_content()
        assert not re.findall(r"qmp_circuits\._[a-z]\w*|dtype\[|Type:", text), source.name


@pytest.mark.slow
def test_the_menu_and_the_page_on_counting_lead_to_a_live_chart(visit):
    for source, link in [("README.md", "Cost chart"), ("docs/counting.md", "a live chart")]:
        page = visit(ROOT / source)
        page.get_by_role("link", name=link).first.click()
        bars = page.frame_locator("article iframe").locator("g.slice")
        bars.filter(has_text="Grover round").first.wait_for()


@pytest.mark.slow
def test_the_chart_shows_its_whole_table_and_follows_the_theme(visit):
    page = visit(ROOT / "docs/chart.rst")
    (chart,) = page.main_frame.child_frames
    chart.wait_for_function("document.body.offsetHeight > 900")
    chart.wait_for_function(
        "innerHeight >= document.querySelector('table').getBoundingClientRect().bottom"
    )
    for theme, is_pale in (("dark", "false"), ("light", "true")):
        page.evaluate(f"document.documentElement.dataset.theme = '{theme}'")
        ground = "getComputedStyle(document.body).backgroundColor"
        chart.wait_for_function(f"({ground} === 'rgb(255, 255, 255)') === {is_pale}")


@pytest.mark.slow
def test_on_a_phone_what_is_cut_off_says_so(visit):
    for source in ("notebooks/5-finding-the-largest.ipynb", "docs/blocks.md", "docs/costs.md"):
        page = visit(ROOT / source)
        page.set_viewport_size({"width": 390, "height": 800})
        page.locator(".scroll-hint").first.wait_for()
        assert not page.evaluate(UNMARKED)
        assert page.locator("p .scroll-hint").count() <= 1  # short formulas are left alone


@pytest.mark.slow
@pytest.mark.parametrize("number", [1, 2, 3, 5])
def test_a_notebooks_animation_runs_on_the_site(visit, number):
    (source,) = ROOT.glob(f"notebooks/{number}-*.ipynb")
    player = visit(source).locator("[data-frames]").first
    before = player.locator("[aria-live]").text_content()
    player.get_by_role("button", name="Step").click()
    assert player.locator("[aria-live]").text_content() != before
    assert not player.locator("img").is_visible()

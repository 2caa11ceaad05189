"""A breakdown's page, in a browser with no network."""

import pytest
from qiskit import QuantumCircuit

import qmp_circuits as qmp

pytestmark = pytest.mark.slow
playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect

NASTY = "<img src=x onerror=alert(1)></script><!--<b>$data &amp; mine</b>"


@pytest.fixture
def visit(browser, tmp_path):
    """Open a subject's page. Any further request, dialog or error fails the test."""
    page, events, path = browser.new_page(offline=True), [], tmp_path / "costs.html"
    page.on("request", lambda request: events.append(request.url))
    page.on("dialog", lambda dialog: events.append(dialog.message))
    page.on("pageerror", lambda error: events.append(str(error)))

    def visit(subject, width=1280):
        qmp.breakdown(subject).save(path)
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(path.as_uri())
        return page

    yield visit
    page.close()
    assert events == [path.as_uri()]


def gate(label, toffolis=0, rotations=0, inside=()):
    circuit = QuantumCircuit(3)
    for _ in range(toffolis):
        circuit.ccx(0, 1, 2)
    for _ in range(rotations):
        circuit.rz(0.1, 0)
    for each in inside:
        circuit.append(each, range(3))
    return circuit.to_gate(label=label)


def bar(page, name):
    return page.locator("g.slice").filter(has_text=name)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True).first


def row(page, name):
    return page.locator("tbody tr").filter(has=page.get_by_text(name, exact=True)).locator("td")


def test_a_label_stays_text_everywhere(visit):
    page = visit(gate(NASTY, 1, inside=[gate("other", 3)]))
    expect(bar(page, NASTY)).to_contain_text("100.0%: 4 Toffolis")
    expect(row(page, NASTY)).to_have_text(["4", "100.0%", "25.0%", "1"])
    for selector in ("#problem", "#chosen", "#places"):
        expect(page.locator(selector)).to_contain_text(NASTY)
    expect(page.locator("img, b")).to_have_count(0)


def test_a_switch_just_after_a_click_gives_the_new_widths(visit):
    pair = gate("pair", inside=[gate("left", 9, 1), gate("right", 1, 3)])
    page = visit(gate("whole", inside=[pair, gate("aside", 5, 5)]))
    page.clock.install()
    bar(page, "pair").locator("path").click(force=True)
    button(page, "rotations").click()
    page.clock.run_for(2000)  # past the end of any animation
    expect(bar(page, "aside")).to_have_count(0)
    left, right = (bar(page, name).locator("path").bounding_box() for name in ("left", "right"))
    assert right["width"] / left["width"] == pytest.approx(3, rel=0.02)
    bar(page, "pair").locator("path").click(force=True)
    expect(bar(page, "aside")).to_have_count(1)
    button(page, "left").click()
    page.locator("g.pathbar", has_text="whole").locator("path").click(force=True)
    expect(bar(page, "aside")).to_have_count(1)


def test_the_table_sums_a_block_over_its_places_and_sorts(visit):
    nested = gate("part", 1, inside=[gate("part", 2)])
    page = visit(gate("whole", 3, inside=[nested, gate("branch", inside=[gate("part", 4)])]))
    expect(row(page, "part")).to_have_text(["7", "70.0%", "70.0%", "3"])
    names = page.locator("tbody th")
    expect(names).to_have_text(["whole", "part", "branch"])
    button(page, "Own share").click()
    expect(names).to_have_text(["part", "whole", "branch"])
    page.locator("thead button", has_text="Own share").click()
    expect(names).to_have_text(["branch", "whole", "part"])
    button(page, "part").click()
    expect(page.locator("#chosen")).to_contain_text("In all 3 places, 70.0%")
    page.keyboard.press("ArrowDown")
    expect(page.locator("#chosen")).to_contain_text("30.0%: 3 Toffolis")


def test_the_keyboard_reaches_the_oracle_on_a_phone(visit):
    page = visit(qmp.estimate_resources(100, 512, xi=0.01, test="overlap"), width=390)
    expect(page.locator("#problem")).to_contain_text("n=100, m=512, xi=0.01")
    expect(page.locator("#remark")).to_contain_text("upper bounds")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    buttons, hint = (page.locator(name).bounding_box() for name in ("#measures", "#hint"))
    assert buttons["y"] + buttons["height"] <= hint["y"]
    for name in ("rotations", "oracle"):  # the oracle has none, so the page turns to gates
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent") == name:
                break
        page.keyboard.press("Enter")
    oracle = bar(page, "oracle").first
    expect(oracle).to_contain_text("gates; 438 uses")
    expect(oracle).to_be_in_viewport()
    assert page.locator("g.slice path").first.bounding_box()["width"] > 300


def test_a_switch_of_measure_is_announced(visit):
    page = visit(gate("all", 2, inside=[gate("turns", rotations=3)]))
    button(page, "turns").click()
    expect(page.get_by_role("status")).to_have_text(
        "turns has no Toffolis, so the chart now counts gates."
    )
    button(page, "Toffolis").click()
    expect(page.get_by_role("status")).to_be_empty()

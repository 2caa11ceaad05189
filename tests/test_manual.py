"""The manual against the code. Its examples run as doctests, and CI runs the README's commands."""

import re
from pathlib import Path

import pandas as pd

import qmp_circuits as qmp

ROOT = Path(__file__).parents[1]


def test_the_demo_prints_what_the_manual_shows(qmp_command):
    printed = qmp_command("demo --plot beat.png").out
    manual = (ROOT / "docs/command.md").read_text(encoding="utf-8")
    shown = manual.split("## qmp demo")[1].split("```text")[1].split("```")[0]
    lines = [line.split() for line in printed.splitlines()]
    assert all(line.split() in lines for line in shown.strip().splitlines())
    assert ["engine", "aer"] in lines
    assert Path("beat.png").stat().st_size > 10_000


def test_every_link_and_module_in_the_manual_and_the_notebooks_exists():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("notebooks/*.[im]*")]:
        text = re.sub(r"<qmp-player.*?</script>", "", page.read_text("utf-8"), flags=re.DOTALL)
        for target, section in re.findall(r'(?:\]\(|src=")([\w./-]*)(?:#([\w-]+))?[)"]', text):
            linked = page.parent / target if target else page
            assert linked.exists(), f"{page.name}: {target}"
            if section:
                heading = r'^ *"#+ (.*)\\n' if linked.suffix == ".ipynb" else "^#+ (.*)"
                headings = re.findall(heading, linked.read_text(encoding="utf-8"), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
                assert section in anchors, f"{page.name}: {target}#{section}"
        for module in re.findall(r"`(_\w+(?:/\w+)*\.py)`", text):
            assert (ROOT / "qmp_circuits" / module).exists(), f"{page.name}: {module}"


def test_the_reference_covers_every_public_name():
    pages = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/reference/*.rst"))
    entries = re.findall(r"^\.\. auto\w+:: (\w+).*(?:\n +:members: (.*))?", pages, re.MULTILINE)
    assert sorted(name for name, _ in entries) == sorted(qmp.__all__)
    assert set(qmp.__all__) <= listed_in("docs/reference/index.rst")
    for name, members in entries:
        value = getattr(qmp, name)
        assert value.__doc__, name
        for member in re.findall(r"\w+", members):
            assert getattr(value, member).__doc__, f"{name}.{member}"


def test_the_sites_menu_has_every_page_of_the_manual():
    assert listed_in("docs/manual.rst") == {page.stem for page in ROOT.glob("docs/*.md")}


def listed_in(page):
    text = (ROOT / page).read_text(encoding="utf-8")
    return set(re.findall(r"^   ([\w-]+)$", text, re.MULTILINE))


def test_the_latex_recipe_escapes_names():
    manual = (ROOT / "docs/counting.md").read_text(encoding="utf-8")
    (recipe,) = re.findall(r">>> latex = (.*)", manual)
    costs = qmp.compare_resources({"R&D_5%": [[1, 0], [0, 1]], "plain": [[0, 1], [1, 0]]})
    assert r"R\&D\_5\%" in eval(recipe, {"table": pd.DataFrame(costs.rows())})

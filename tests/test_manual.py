"""The manual against the code. Its examples run as doctests, and CI runs the README's commands."""

import inspect
import re
from dataclasses import is_dataclass
from pathlib import Path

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
        text = page.read_text(encoding="utf-8")
        for target, section in re.findall(r'(?:\]\(|src=")([\w./-]*)(?:#([\w-]+))?[)"]', text):
            linked = page.parent / target if target else page
            assert linked.exists(), f"{page.name}: {target}"
            if section:
                headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
                assert section in anchors, f"{page.name}: {target}#{section}"
        for module in re.findall(r"`(_\w+(?:/\w+)*\.py)`", text):
            assert (ROOT / "qmp_circuits" / module).exists(), f"{page.name}: {module}"


def test_the_manual_has_every_public_name_and_signature():
    page = " ".join((ROOT / "docs/python.md").read_text(encoding="utf-8").split())
    methods = re.findall(r" ([A-Z]\w+)\.(\w+)\(", page)
    public = {name: getattr(qmp, name) for name in qmp.__all__}
    public |= {f"{owner}.{name}": getattr(public[owner], name) for owner, name in methods}
    for name, value in public.items():
        if is_dataclass(value) or value is qmp.TooLargeError:
            assert f"`{name}`" in page
            continue
        given = inspect.signature(value).parameters.values()
        bare = [each.replace(annotation=each.empty) for each in given if each.name != "self"]
        assert f"{name}{inspect.Signature(bare)}".replace("'", '"') in page

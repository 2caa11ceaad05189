"""Execute the notebooks, with the answers to their exercises.

Fail on an error, a warning, or a local path in the output. A run on a device announces its size
on standard error, in a line that starts with "note: ". Only such lines are allowed there.
"""

import argparse
import json
import re
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parent.parent
ANSWER = re.compile(r"<details>.*?</details>", re.DOTALL)
CODE = re.compile(r"```python\n(.*?)```", re.DOTALL)


def answers(notebook: nbformat.NotebookNode) -> list[nbformat.NotebookNode]:
    """The code that is folded away in the text, as cells."""
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    blocks = [code for answer in ANSWER.findall(text) for code in CODE.findall(answer)]
    return [nbformat.v4.new_code_cell(code) for code in blocks]


def only_notes(text: str) -> bool:
    return all(line.startswith("note: ") for line in text.splitlines())


def number(path: Path) -> int:
    return int(path.name.partition("-")[0])


def execute(path: Path) -> nbformat.NotebookNode:
    notebook = nbformat.read(path, as_version=4)
    shown = len(notebook.cells)
    notebook.cells += answers(notebook)
    if len(notebook.cells) == shown:
        sys.exit(f"{path.name} has no answers to run")
    with tempfile.TemporaryDirectory() as folder:
        options = {"timeout": 600, "record_timing": False, "coalesce_streams": True}
        NotebookClient(notebook, resources={"metadata": {"path": folder}}, **options).execute()
    for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
        if output.get("name") == "stderr" and not only_notes(output.text):
            sys.exit(f"{path.name} warns: {output.text}")
        text = json.dumps([output.get("text"), output.get("data", {}).get("text/plain")])
        if any(str(local) in text for local in (ROOT, folder, sys.prefix, f"{Path.home()}/")):
            sys.exit(f"{path.name} shows a local path: {text}")
    del notebook.cells[shown:]
    return notebook


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", type=Path, help="by default, all of them")
    parser.add_argument("--write", action="store_true", help="store the new outputs")
    arguments = parser.parse_args()
    for path in arguments.notebooks or sorted(ROOT.glob("notebooks/*.ipynb"), key=number):
        start = time.perf_counter()
        executed = execute(path)
        print(f"{path.name}: {time.perf_counter() - start:.0f} s", flush=True)
        if arguments.write:
            nbformat.write(executed, path)

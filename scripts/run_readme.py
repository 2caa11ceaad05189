"""Run the README's commands as written, with this environment for .venv, and check their work."""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import qmp_circuits as qmp

README = (Path(__file__).resolve().parent.parent / "README.md").read_text(encoding="utf-8")
PRINTS = {
    "--engine aer": r"^atoms +16$",
    "progress=True": r"^atom +7$",
    "--backend": r"^frames +16$",
}
WRITES = {"beat.png", "beat.json", "sweep.qasm", "results"}


def run(command: str, folder: str) -> str:
    start, line = time.perf_counter(), f'"{Path(sys.executable).parent}"/{command}'
    done = subprocess.run(line, shell=True, cwd=folder, capture_output=True, encoding="utf-8")
    if done.returncode:
        sys.exit(f"failed: {command}\n{done.stderr}")
    print(f"{time.perf_counter() - start:4.0f} s  {command[:90]}", flush=True)
    return done.stdout


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        commands = re.findall(r"^\.venv/bin/(.*)", README, re.MULTILINE)
        printed = {command: run(command, folder) for command in commands}
        for mark, pattern in PRINTS.items():
            (output,) = (text for command, text in printed.items() if mark in command)
            if not re.search(pattern, output, re.MULTILINE):
                sys.exit(f"the command with {mark} printed:\n{output}")
        if missing := WRITES - {path.name for path in Path(folder).iterdir()}:
            sys.exit(f"not written: {', '.join(sorted(missing))}")
        if not qmp.load_result(Path(folder, "beat.json")).complete:
            sys.exit("beat.json is incomplete")

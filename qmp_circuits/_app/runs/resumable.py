"""Whether saved frames belong to the job at hand."""

from ..._reports.saved.encoding import Encoding


def obstacle(saved: Encoding, asked: Encoding, any_seed: bool) -> str | None:
    """Why the run that was asked for cannot go on from the saved one, if it cannot."""
    if not all(isinstance(part, dict) for part in (saved.input, saved.dictionary, saved.settings)):
        return "it is damaged"
    if "sha256" not in saved.input:
        return "Python or an earlier release saved it, with no checksum of the input to compare"
    if (saved.input["sha256"], saved.shape) != (asked.input["sha256"], asked.shape):
        return f"it was made from other samples, read from {saved.input.get('file')}"
    if saved.frame != asked.frame:
        return f"it has --frame {saved.frame[-1]}, not {asked.frame[-1]}"
    if any(saved.dictionary.get(key) != asked.dictionary.get(key) for key in ("name", "sha256")):
        origin = saved.dictionary.get("name") or saved.dictionary.get("file")
        return f"it was made with other atoms, from {origin}"
    changed = [
        f"--{name.replace('_', '-')} {_shown(saved.settings.get(name))}, not {_shown(value)}"
        for name, value in ({"noise": None} | asked.settings).items()
        if saved.settings.get(name) != value and not (name == "seed" and any_seed)
    ]
    for flag, then, now in (
        ("computed", saved.dictionary.get("computed"), asked.dictionary.get("computed")),
        ("backend", saved.backend, asked.backend),
    ):
        changed += [f"--{flag} {_shown(then)}, not {_shown(now)}"] if then != now else []
    if changed:
        return f"it has {', and '.join(changed)}"
    indices = {code.index for code in saved.results if code.index < len(asked.framing)}
    if len(indices) < len(saved.results) or not isinstance(saved.settings.get("seed"), int):
        return "it is damaged"
    return None


def _shown(value: object) -> str:
    return "on" if value is True else "off" if value is None or value is False else str(value)

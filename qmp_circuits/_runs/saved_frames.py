"""Where `qmp encode` puts its frames when it stops early, and how it finds them again."""

import re
import tempfile
from collections.abc import Callable
from contextlib import suppress
from itertools import chain, count
from pathlib import Path

from .encoding import Encoding
from .job import Job
from .result_file import load_with_cost, save_result, to_json
from .resumable import obstacle
from .stopping import reason_for

SPARE = Path("qmp-interrupted.json")


class SavedFrames:
    """The files of one job. Frames that are rescued never replace the file of another run."""

    def __init__(self, job: Job, output: Path | None, tell: Callable[[str], object]) -> None:
        self._job, self._output, self._tell = job, output, tell
        # A pipe or a device could not give the frames back.
        self._home = output if output and (output.is_file() or not output.exists()) else SPARE
        self._own: Path | None = None  # a file of this job's frames, which more frames may replace
        self._is_safe = False  # whether the whole result is in the output file

    def resume(self, any_seed: bool) -> None:
        """Give the job the most frames that were saved for it. Refuse if only others' are found."""
        asked, fitting, refusals = self._job.finished(), [], []
        homes = _numbered_like(self._home)
        for path in dict.fromkeys([*homes, *_numbered_like(SPARE)]):
            try:
                saved, spent = load_with_cost(path)
            except ValueError as error:
                refusals += [f"cannot resume: {error}"] if path == self._home else []
                continue
            if (why := obstacle(saved, asked, any_seed)) is None:
                fitting.append((path, saved, spent))
            elif path == self._home or (path in homes and not saved.complete):
                refusals.append(f"cannot resume from {path}: {why}")
        if not fitting:
            if refusals:
                raise ValueError(f"{refusals[-1]}; to start afresh, leave out --resume")
            self._tell(f"note: there are no saved frames in {self._home}, so the run starts afresh")
            return
        # A whole result beside an unfinished one is from a run before the one that stopped.
        path, saved, spent = max(fitting, key=lambda f: (not f[1].complete, len(f[1].results)))
        self._job.adopt(saved, spent)
        if not saved.complete or path not in homes or self._home == SPARE:
            self._own = path
        self._tell(f"note: going on from the {_share(saved)} in {path}")

    def save_whole(self, ours: Encoding) -> None:
        if self._output:
            save_result(ours, self._output)
            self._is_safe = self._output == self._home
            if self._is_safe:
                self.discard()

    def discard(self) -> None:
        """Remove the file that was resumed, now that the whole result has been delivered."""
        if self._own and not (self._output and self._own.resolve() == self._output.resolve()):
            with suppress(OSError):
                self._own.unlink()

    def rescue(self, fault: BaseException, also_print: bool) -> None:
        """Save the finished frames, and say what happened and where they are."""
        ours = self._job.finished()
        kept = f"{_share(ours)} were finished"
        if self._is_safe:
            kept += f", and are in {self._output}"
        elif ours.results:
            path = self._save_anywhere(ours)
            kept += f", and are in {path}" if path else ", but no folder could take them"
            if path:
                kept += "; add --resume to the same command to go on"
        reason = reason_for(fault)
        if reason.startswith("interrupted"):
            self._tell(f"{reason}: {kept}")
        else:
            self._tell(f"{reason}\n{kept}" if ours.results else reason)
        if (
            also_print
            and not ours.complete
            and (ours.results or isinstance(fault, KeyboardInterrupt))
        ):
            with suppress(OSError):  # Ctrl-C ends the other commands of a pipeline too
                print(to_json(ours), flush=True)

    def _save_anywhere(self, ours: Encoding) -> Path | None:
        for place in dict.fromkeys(filter(None, [self._own, self._home, SPARE])):
            if path := self._save(ours, place):
                return path
        with suppress(OSError):
            if path := self._save(ours, Path(tempfile.gettempdir()) / SPARE):
                self._tell(f"note: to resume from {path}, move it to the current folder")
                return path
        return None

    def _save(self, ours: Encoding, place: Path) -> Path | None:
        claimed = None
        try:
            if place != self._own:
                place = claimed = _claim(place)
            save_result(ours, place)
        except (OSError, ValueError):
            if claimed:
                with suppress(OSError):
                    claimed.unlink()
            return None
        # Counting can take seconds, and SIGKILL may be near, so the frames are saved before it.
        with suppress(Exception):
            save_result(ours, place, self._job.spent())
        return place


def _share(encoding: Encoding) -> str:
    return f"{len(encoding.results):,} of {len(encoding.framing):,} frames"


def _claim(path: Path) -> Path:
    """Create the first free name, so that runs which stop together do not take the same one."""
    options = chain([path], (path.with_stem(f"{path.stem}-{number}") for number in count(2)))
    while True:
        with suppress(FileExistsError):
            (option := next(options)).touch(exist_ok=False)
            return option


def _numbered_like(path: Path) -> list[Path]:
    """The files that `_claim` may have made for this name."""
    pattern = re.compile(rf"{re.escape(path.stem)}-\d+{re.escape(path.suffix)}")
    numbered = sorted(other for other in path.parent.iterdir() if pattern.fullmatch(other.name))
    return [option for option in [path, *numbered] if option.is_file()]

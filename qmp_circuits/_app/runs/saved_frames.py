"""Where `qmp encode` puts its frames until it has them all, and how it finds them again."""

import re
import tempfile
from collections.abc import Callable
from contextlib import suppress
from itertools import chain, count
from pathlib import Path

from ..._reports.saved.encoding import Encoding, Spent
from ..._reports.saved.result_file import load_with_cost, save_result, to_json
from ..._shared.atomic import remove_leftovers
from .growing_file import GrowingFile
from .job import Job
from .repeating import Repeating
from .resumable import obstacle
from .stopping import reason_for

SPARE = Path("qmp-interrupted.json")
SAVE_SECONDS = 15  # half of the 30 s that we promise, which leaves time for the save itself


class SavedFrames:
    """The files of one job. Frames that are rescued never replace the file of another run."""

    def __init__(self, job: Job, output: Path | None, tell: Callable[[str], object]) -> None:
        self._job, self._output, self._tell = job, output, tell
        # A pipe or a device could not give the frames back.
        self._home = output if output and (output.is_file() or not output.exists()) else SPARE
        self._own: Path | None = None  # a file of this job's frames, which more frames may replace
        self._is_safe = False  # whether the whole result is in the output file
        self._resumed: Path | None = None
        self._frames_saved = 0
        self._has_warned = False
        self._file = GrowingFile()
        # SIGKILL gives no chance to rescue anything, so the job runs inside this block.
        self.saving_regularly = Repeating(self._checkpoint, SAVE_SECONDS)

    def resume(self, any_seed: bool) -> None:
        """Give the job the most frames that were saved for it. Refuse if only others' are found."""
        asked, fitting, refusals = self._job.finished(), [], []
        homes = _numbered_like(self._home)
        for folder in {self._home.parent, SPARE.parent}:
            remove_leftovers(folder)
        for path in dict.fromkeys([*homes, *_numbered_like(SPARE)]):
            if not path.stat().st_size:  # a run was killed just after it had claimed the name
                continue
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
        path, saved, spent = max(fitting, key=lambda f: (not f[1].complete, len(f[1].finished)))
        self._job.adopt(saved, spent)
        self._resumed, self._frames_saved = path, len(saved.finished)
        if not saved.complete or path not in homes or self._home == SPARE:
            self._own = path
        self._tell(f"note: going on from the {_share(saved)} in {path}")

    def save_whole(self, ours: Encoding) -> None:
        if self._output:
            save_result(ours, self._output)
            self._is_safe = self._output == self._home
            if self._is_safe:
                self.discard()
        if self._own and not self._is_safe:
            self._checkpoint()  # the comparison and the plot of a long run take time too

    def discard(self, keep_resumed: bool = False) -> None:
        """Remove the file of frames, now that the whole result has been delivered."""
        if keep_resumed and self._own == self._resumed:
            return
        if self._own and not (self._output and self._own.resolve() == self._output.resolve()):
            with suppress(OSError):
                self._own.unlink()
            self._own = None  # another run may now claim the name

    def rescue(self, fault: BaseException, also_print: bool) -> None:
        """Save the finished frames, and say what happened and where they are."""
        self.saving_regularly.stop()
        ours = self._job.finished()
        kept = f"{_share(ours)} were finished"
        if ours.results != ours.finished:
            kept = (
                f"{_share(ours)}, and {len(ours.results[-1].atoms)} atom(s) of the next, were found"
            )
        if self._is_safe:
            kept += f", and are in {self._output}"
        elif ours.results:
            path = self._save_anywhere(ours)
            kept += f", and are in {path}" if path else ", but no folder could take them"
            if path:
                # Counting can take seconds, and SIGKILL may be near, so the frames went first.
                with suppress(Exception):
                    self._file.save(ours, path, self._job.spent())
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

    def _checkpoint(self) -> None:
        if self._job.frames_finished == self._frames_saved:
            return
        ours, spent = self._job.snapshot()
        if not self._save_anywhere(ours, spent) and not self._has_warned:
            self._has_warned = True
            self._tell("warning: no folder can take the finished frames; the run goes on")

    def _save_anywhere(self, ours: Encoding, spent: Spent | None = None) -> Path | None:
        for place in dict.fromkeys(filter(None, [self._own, self._home, SPARE])):
            if path := self._save(ours, place, spent):
                return path
        with suppress(OSError):
            if path := self._save(ours, Path(tempfile.gettempdir()) / SPARE, spent):
                self._tell(f"note: to resume from {path}, move it to the current folder")
                return path
        return None

    def _save(self, ours: Encoding, place: Path, spent: Spent | None) -> Path | None:
        claimed = None
        try:
            if place != self._own:
                place = claimed = _claim(place)
            self._file.save(ours, place, spent)
        except (OSError, ValueError):
            if claimed:
                with suppress(OSError):
                    claimed.unlink()
            return None
        self._own, self._frames_saved = place, len(ours.finished)
        return place


def _share(encoding: Encoding) -> str:
    return f"{len(encoding.finished):,} of {len(encoding.framing):,} frames"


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

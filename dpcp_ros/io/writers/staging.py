"""Outputs that appear under their final names only when they are whole."""

import errno
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from dpcp_ros.errors import DpcpError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class OutputError(DpcpError):
    """An output cannot be written where it was asked for."""


@contextmanager
def writing(path: Path | str) -> Iterator[None]:
    """Put `path` in an OSError that names no file, as that of a full disk does not."""
    try:
        yield
    except OSError as error:
        error.filename = error.filename or str(path)
        raise


def write_file(path: Path, data: bytes) -> None:
    """Write a whole file, or raise an OSError that names it."""
    with writing(path):
        path.write_bytes(data)


class StagedOutputs(ExitStack):
    """Hands out hidden paths to write to. `commit` moves them into place; leaving deletes the rest.

    With `force`, an existing output is replaced, but never one of `inputs` or a folder of other
    things. A failure to write becomes an OutputError with the output's final name.
    """

    def __init__(self, *, force: bool = False, inputs: Iterable[Path | None] = ()) -> None:
        super().__init__()
        self._force = force
        self._inputs = [path.expanduser().resolve() for path in inputs if path]
        self._staged: dict[Path, tuple[Path, tuple[str, ...] | None]] = {}
        self.push(self._explain)

    def file(self, path: Path) -> Path:
        """Return where to write the file that will become `path`."""
        return self._stage(path, None)

    def folder(self, path: Path, endings: tuple[str, ...]) -> Path:
        """Return where to make the folder that will become `path`. Its files have `endings`."""
        return self._stage(path, endings)

    def commit(self) -> None:
        """Give every output its final name."""
        for target, (staged, endings) in self._staged.items():
            if not staged.exists():
                raise OutputError(f"{target}: the run ended with nothing to write there")
            for path in staged.iterdir() if staged.is_dir() else [staged]:
                _flush(path)
            self._check(target, endings)  # Again: a long run leaves time for things to change.
        for target, (staged, _) in self._staged.items():
            _replace(target, staged)

    def _explain(self, _: object, error: BaseException | None, __: object) -> None:
        if not isinstance(error, OSError):
            return
        failed = Path(str(error.filename))
        names = [
            str(target / failed.relative_to(staged))
            for target, (staged, _) in self._staged.items()
            if failed.is_relative_to(staged)
        ]
        if not error.filename and error.errno in _NO_ROOM:
            names = list(map(str, self._staged))
        if names:
            cause = error.strerror or error.args[0]
            raise OutputError(f"{', '.join(names)}: cannot write: {cause}") from error

    def _stage(self, path: Path, endings: tuple[str, ...] | None) -> Path:
        target = path.expanduser().resolve()
        if any(item.is_relative_to(target) for item in self._inputs):
            raise OutputError(f"{path}: writing there would replace the input")
        for other in self._staged:
            if target.is_relative_to(other) or other.is_relative_to(target):
                raise OutputError(f"{path}: overlaps the output {other}; give each its own path")
        self._check(target, endings)
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            # Beside the target, because a rename is atomic only within one file system.
            scratch = self.enter_context(TemporaryDirectory(".partial", ".dpcp-", target.parent))
        except OSError as error:
            raise OutputError(f"{path}: cannot write in its folder: {error.strerror}") from error
        self._staged[target] = Path(scratch, target.name), endings
        return self._staged[target][0]

    def _check(self, target: Path, endings: tuple[str, ...] | None) -> None:
        if not os.path.lexists(target):
            return
        if not (target.is_file() if endings is None else target.is_dir()):
            raise OutputError(f"{target}: exists, and is not a {'folder' if endings else 'file'}")
        if endings is not None:
            held = sorted(target.iterdir())
            if not held:
                return
            for item in held:
                if not (item.is_file() and item.name.endswith(endings)):
                    raise OutputError(
                        f"{target}: exists and holds {item.name}, which even --force does not "
                        "replace; choose another folder"
                    )
        if not self._force:
            raise OutputError(f"{target}: exists already; --force replaces it")


def _flush(path: Path) -> None:
    """Wait for the disk, which may report only now that it is full."""
    with writing(path), path.open("rb+") as stream:
        os.fsync(stream.fileno())


def _replace(target: Path, staged: Path) -> None:
    old = staged.with_name(f"{staged.name}.old")
    try:
        if target.is_dir():  # A folder cannot be renamed over another.
            target.rename(old)
        staged.replace(target)
    finally:
        if not target.exists() and os.path.lexists(old):
            old.rename(target)

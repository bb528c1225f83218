"""Write a set of generated files into a folder that may also hold the user's own."""

import errno
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from study_reports.data.dataset import ReportError

#: The form of a generated file's name. Any other entry in a list of files is ignored, and never deleted.
_GENERATED = re.compile(r"([\w-]+/)*[\w-]+\.\w+", re.ASCII)


@contextmanager
def replacing(folder: Path, kind: str) -> Iterator[Path]:
    """Yield an empty folder to fill. Its files then replace those of the last report or export (`kind`)."""
    if folder.exists() and not folder.is_dir():
        raise ReportError(f"Cannot write the {kind} to {folder}: it is a file. Name a folder.")
    folder.mkdir(parents=True, exist_ok=True)
    manifest = folder / f".{kind}-files"
    entries = manifest.read_text("ascii", "replace").splitlines() if manifest.is_file() else []
    former = {name for name in entries if _GENERATED.fullmatch(name)}
    with TemporaryDirectory(dir=folder, prefix=".draft-") as scratch:
        draft = Path(scratch)
        try:
            yield draft
        except Exception as error:
            raise _disk_error_behind(error) or error  # noqa: B904 (it is the error or its own cause)
        written = {path.relative_to(draft).as_posix() for path in draft.rglob("*") if path.is_file()}
        for name in sorted(written - former):
            if os.path.lexists(folder / name):
                raise ReportError(
                    f"Cannot write the {kind} to {folder}: it would overwrite {name}, which is not from an "
                    f"earlier {kind}. Move that file, or name another folder."
                )
        # List the files before moving them, so that an interruption leaves no unlisted file behind.
        manifest.write_text("\n".join(sorted(former | written)))
        for name in written:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).replace(folder / name)
    for name in former - written:
        (folder / name).unlink(missing_ok=True)
        for parent in Path(name).parents[:-1]:
            with suppress(OSError):  # The folder is not empty.
                (folder / parent).rmdir()
    manifest.write_text("\n".join(sorted(written)))


def remove_generated(folder: Path, kind: str) -> None:
    """Remove the files of the last report or export, and the folder too unless it holds other files."""
    with replacing(folder, kind):
        pass
    (folder / f".{kind}-files").unlink()
    with suppress(OSError):
        folder.rmdir()


def label_prefix(folder: Path) -> str:
    """Return a report's name for its labels in LaTeX: its folder's, or the parent's if that is "report"."""
    path = folder.resolve()
    return slug(path.parent.name if path.name == "report" else path.name)


def _disk_error_behind(error: BaseException | None) -> OSError | None:
    """Return the error of a full disk, which a library may hide behind a second error as it cleans up."""
    while error and getattr(error, "errno", None) not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        error = error.__context__
    return error if isinstance(error, OSError) else None


def slug(text: str) -> str:
    """Return a form of the text that is safe in a file name. Callers add a number to make it unique."""
    return re.sub(r"[^A-Za-z0-9]+", "-", text)[:40].strip("-") or "x"

"""Files that appear only once they are whole."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..messages import WriteError, cause


@contextmanager
def folder_beside(path: Path) -> Iterator[Path]:
    """Give a temporary folder, from which a file can be moved to `path` in one step."""
    with TemporaryDirectory(prefix=".gr_papr-", dir=path.resolve().parent) as folder:
        yield Path(folder)


def save_figure(figure: Any, name: str) -> None:
    """A failure leaves any older picture as it was."""
    path = Path(name)
    try:
        if path.exists() and not path.is_file():  # Such as a named pipe.
            figure.savefig(name)
            return
        with folder_beside(path) as folder:
            figure.savefig(made := folder / f"plot{path.suffix}")
            made.replace(path.resolve())
    except OSError as error:
        raise WriteError(f"{name}: {cause(error)}") from None

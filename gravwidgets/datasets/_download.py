"""Files that are too large, or not ours, to ship: fetched once, checked by hash, and cached."""

import logging
import os
import shutil
from pathlib import Path

from ..core import InputError, bundled, keep_unshared

_SECONDS_TO_WAIT = 4


class DataUnavailable(InputError):
    """A data file is neither at hand nor downloadable. The message says how to get it.

    It is a kind of `InputError`. If the environment variable GRAVWIDGETS_DATA names a folder, that
    is the only source and nothing is downloaded.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> try:
    ...     stations = gw.datasets.goias()
    ... except gw.datasets.DataUnavailable:
    ...     stations = gw.datasets.fundamental_network()
    >>> stations.label
    'measured'
    """


def registry() -> dict[str, tuple[str, str]]:
    """The hash and the address of each file."""
    lines = (bundled("data") / "registry.txt").read_text(encoding="utf-8").splitlines()
    return {name: (digest, address) for name, digest, address in map(str.split, lines)}


def cache_folder() -> Path:
    import pooch

    return Path(pooch.os_cache("gravwidgets"))


def path_of(name: str, cache: Path | None = None) -> Path:
    """A good copy of the file. `GRAVWIDGETS_DATA`, if it is set, is the only source."""
    import pooch

    digest, address = registry()[name]
    if source := os.environ.get("GRAVWIDGETS_DATA"):
        path = Path(source).expanduser() / name
        if path.is_file() and f"sha256:{pooch.file_hash(str(path))}" == digest:
            return path
        raise DataUnavailable(
            f"{name} is {'damaged' if path.exists() else 'missing'} in {source}, the folder that "
            "GRAVWIDGETS_DATA names. Unset that to download it, or fill the folder with "
            "`gravwidgets fetch FOLDER` where there is a network."
        )
    pooch.get_logger().setLevel(logging.WARNING)
    downloader = pooch.HTTPDownloader(timeout=_SECONDS_TO_WAIT)
    try:
        # pooch moves a file into place only once its hash is right.
        return Path(
            pooch.retrieve(address, digest, name, cache or cache_folder(), downloader=downloader)
        )
    except (OSError, ValueError) as error:
        keep_unshared()
        reason = "what arrived was damaged" if type(error) is ValueError else type(error).__name__
        raise DataUnavailable(
            f"Could not download {name} ({reason}). Run `gravwidgets fetch FOLDER` where there is "
            f"a network, and set GRAVWIDGETS_DATA to that folder. Its address is {address}"
        ) from None


def fetch(name: str, folder: Path | None) -> Path:
    """Make sure of a good copy in `folder`, or in the usual place."""
    found = path_of(name, folder)
    if folder is None or found.resolve() == (folder / name).resolve():
        return found
    folder.mkdir(parents=True, exist_ok=True)
    return Path(shutil.copyfile(found, folder / f"{name}.part")).replace(folder / name)

"""The result file. docs/files.md describes the format."""

import hashlib
import io
import json
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import InputError
from .._limits import MOST_RESULT_FILE_BYTES
from .._result import LABELS, Result
from .._types import Array
from ..io._source import Readable, Source, opened
from ..io._write import netcdf_bytes
from ._codec import Decoder, Encoder

VERSION = 1
_MARK, _NUMBERS = "gravwidgets_format", "gravwidgets_numbers"


@dataclass(frozen=True)
class Saved:
    """One from a panel has that `panel`'s name and `settings`, and its own `data` if it had any."""

    result: Any
    label: str | None = None
    panel: str | None = None
    settings: Mapping[str, Any] | None = None
    data: Any = None


def load(path: Readable) -> Any:
    """What `result.save("name.nc")` or a panel's download holds: a result, or a dict of them.

    `gw.panels.reopen` shows it in a panel.
    """
    return read_saved(path).result


def parts_of(result: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """Each result, grid, table or GeoJSON line in a panel's result, with its keys."""
    if isinstance(result, Mapping) and result.get("type") != "FeatureCollection":
        for key, part in result.items():
            yield from parts_of(part, f"{name} {key}".strip())
    else:
        yield name, result


def results_in(result: Any) -> dict[str, Result]:
    return {name: part for name, part in parts_of(result) if isinstance(part, Result)}


def saved_bytes(saved: Saved) -> bytes:
    import xarray

    from .. import __version__

    encode = Encoder()
    contents, numbers = json.dumps(encode(vars(saved)), separators=(",", ":")), encode.numbers
    first = next(iter(results_in(saved.result).values()), None)
    dataset = xarray.Dataset() if first is None else first.to_dataset()
    if 8 * numbers.size + dataset.nbytes + len(contents) > 0.99 * MOST_RESULT_FILE_BYTES:
        raise InputError(
            f"A result file may be up to {MOST_RESULT_FILE_BYTES // 10**6:,} MB. Save its grids "
            "one by one, with part=."
        )
    dataset[_NUMBERS] = (f"{_NUMBERS}_index", numbers)
    # The mark comes first, so that it is found without reading the file.
    dataset.attrs = {
        _MARK: VERSION,
        "gravwidgets_version": __version__,
        **dataset.attrs,
        "gravwidgets_contents": contents,
        "gravwidgets_sha256": _digest(contents.encode(), numbers),
    }
    return netcdf_bytes(dataset)


def _digest(contents: bytes, numbers: Array) -> str:
    digest = hashlib.sha256(contents)
    digest.update(np.where(np.isnan(numbers), np.nan, numbers).astype(">f8").data)
    return digest.hexdigest()


def is_result_file(source: Source) -> bool:
    return source.content.startswith(b"CDF") and _MARK.encode() in source.content[:4000]


def read_saved(path: Readable) -> Saved:
    with opened(path, MOST_RESULT_FILE_BYTES) as source:
        if not is_result_file(source):
            raise InputError(
                "it is no gravwidgets result file. For data, use gw.read_profile, "
                "gw.read_stations or gw.read_grid."
            )
        try:
            return _saved(source.content)
        except _TooNew as error:
            raise InputError(
                f"it has format version {error}, and this gravwidgets reads up to {VERSION}. "
                "Install a newer one."
            ) from None
        except Exception:
            raise InputError("it is damaged or cut off. Save or download it again.") from None


class _TooNew(Exception):
    pass


def _saved(content: bytes) -> Saved:
    from scipy.io import netcdf_file

    with warnings.catch_warnings(action="ignore"):
        file: Any = netcdf_file(io.BytesIO(content), mmap=False)
    if (version := int(getattr(file, _MARK))) > VERSION:
        raise _TooNew(version)
    numbers = file.variables[_NUMBERS][:].astype(float)
    if file.gravwidgets_sha256.decode() != _digest(file.gravwidgets_contents, numbers):
        raise ValueError
    saved = Saved(**Decoder(numbers)(json.loads(file.gravwidgets_contents)))
    for result in results_in(saved.result).values():
        result._summary()
    if saved.label not in (None, *LABELS):
        raise ValueError
    return saved

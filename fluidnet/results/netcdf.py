"""Record files: NetCDF-4, laid out as docs/results.md describes.

Every later release must read every earlier format, so add to the record rather than change it.
"""

import dataclasses
import io
import json
import re
import zlib
from functools import partial
from typing import Any, TypeVar

import numpy as np

import fluidnet
from fluidnet.errors import ModelError
from fluidnet.files import atomic_path
from fluidnet.results.outline import Outline, Part
from fluidnet.results.pictures import History, Map, Profile
from fluidnet.results.record import Checkpoint, Event, File, Record, Source
from fluidnet.results.stored import Stored

FORMAT = 1
Loaded = TypeVar("Loaded", bound=Record)
_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_PICTURES = {kind.__name__: kind for kind in (History, Profile, Map)}
_PLAIN = ("title", "notes", "summary", "summary_units", "statistics", "inputs", "finished")
_ARRAYS = ("time", "order", "variable", "unit", "discrete", "data", "record")
# Each NetCDF variable takes milliseconds to write, so only so many are copied out of the matrix.
_MOST_NAMED = 100
_LEGAL_NAME = re.compile(r"\w[^/\x00-\x1f\x7f]{0,60}(?<! )")


def save(result: Record, path: File) -> None:
    """Replace the file at `path`, or leave it as it was."""
    import h5netcdf

    # HDF5 does not recover from a failed write, so it writes to memory and Python to the disk.
    image = io.BytesIO()
    with h5netcdf.File(image, "w") as file:
        file.attrs["title"] = _printable(result.title)
        file.attrs["fluidnet_format"] = FORMAT
        file.attrs["fluidnet_version"] = fluidnet.__version__
        file.attrs["summary"] = json.dumps(result.summary, default=_plain)
        if isinstance(model := result.inputs.get("model"), str):
            file.attrs["model"] = _printable(model)
        stored = _write_group(file, result)
        _write_named(file, stored)
        if result.source.steps is not None:
            _write_group(file.create_group("steps"), result.source.steps, with_outline=False)
    with atomic_path(path) as temporary, open(temporary, "wb") as written:
        written.write(image.getbuffer())


def _write_group(group: Any, result: Record, with_outline: bool = True) -> Stored:
    stored = Stored.of(result)
    record = {key: getattr(result, key) for key in _PLAIN} | {
        "events": result.events,
        "pictures": [(type(each).__name__, dataclasses.asdict(each)) for each in result.pictures],
        "listed": stored.listed,
        "outline": stored.outline[:3] if with_outline else ([], {}, {}),
        "lineages": stored.outline.lineages,
        "arrays": stored.outline.arrays,
        "checkpoint": result.source.checkpoint(),
        "progress": result.source.progress(),
    }
    text = json.dumps(record, default=_plain, separators=(",", ":"))
    arrays = {
        "time": (("time",), np.asarray(result.time, "<f8")),
        "order": (("time",), np.asarray(result.source.orders, "i1")),
        "variable": (("variable", "name_length"), _characters(stored.names)),
        "unit": (("variable", "unit_length"), _characters(stored.row_units)),
        "discrete": (("variable",), stored.discrete.astype("i1")),
        "data": (("variable", "time"), np.ascontiguousarray(stored.matrix, "<f8")),
        "record": (("record_length",), np.frombuffer(zlib.compress(text.encode(), 1), "u1")),
    }
    for name, (dimensions, array) in arrays.items():
        for dimension, size in zip(dimensions, array.shape, strict=True):
            if dimension not in group.dimensions:
                group.dimensions[dimension] = size
        variable = group.create_variable(name, dimensions, data=array)
        if array.dtype.kind == "S":
            variable.attrs["_Encoding"] = "utf-8"
    group["time"].attrs["units"] = "s"
    group["record"].attrs["comment"] = "zlib-compressed JSON"
    group.attrs["checksum"] = _checksum([array for _, array in arrays.values()])
    return stored


def _write_named(file: Any, stored: Stored) -> None:
    """Copy the outermost variables under their own names, for other programs to find."""
    rows = sorted(range(stored.listed), key=lambda row: stored.names[row].count("."))
    for row in rows[:_MOST_NAMED]:
        name = stored.names[row]
        if "." in name and name.isprintable() and _LEGAL_NAME.fullmatch(name):
            variable = file.create_variable(name, ("time",), data=stored.matrix[row])
            variable.attrs["units"] = stored.row_units[row] or "1"


def load(path: File, kind: type[Loaded]) -> Loaded:
    """Read what `save` wrote."""
    import h5py

    try:
        with open(path, "rb") as file:
            start = file.read(len(_SIGNATURE))
    except OSError as error:
        raise ModelError(f"cannot read {path}: {error.strerror or error}.") from None
    foreign = ModelError(f"{path} is not a fluidnet result. Give a .nc file that a run saved.")
    if not _SIGNATURE.startswith(start):
        raise foreign
    try:
        with open(path, "rb") as opened, h5py.File(opened, "r") as file:
            if "fluidnet_format" not in file.attrs:
                raise foreign
            version = int(np.ravel(file.attrs["fluidnet_format"])[0])
            if version > FORMAT:
                raise ModelError(
                    f"{path} is a result of format {version}, but this release reads formats up "
                    f"to {FORMAT}. Upgrade fluidnet."
                )
            result = _read_group(file, kind)
            if "steps" in file:
                result.source.steps = _read_group(
                    file["steps"], kind, result.source.columns.outline
                )
            return result
    except (ModelError, MemoryError):
        raise
    except Exception as error:  # HDF5 reports damage with errors of many kinds
        raise ModelError(
            f"{path} is damaged, so its results cannot be trusted ({str(error)[:120]}). "
            "Copy it again, or run the model again."
        ) from None


def _read_group(group: Any, kind: type[Loaded], outline: Outline | None = None) -> Loaded:
    arrays = [group[name][()] for name in _ARRAYS]
    if np.ravel(group.attrs["checksum"])[0] != _checksum(arrays):
        raise ValueError("its checksum does not match")
    time, orders, names, units, discrete, values, packed = arrays
    record = json.loads(zlib.decompress(packed))
    parts, aliases, fixed = record["outline"]
    lineages = record.get("lineages", {})
    shapes = {name: tuple(shape) for name, shape in record.get("arrays", {}).items()}
    outline = outline or Outline([Part(*x) for x in parts], aliases, fixed, lineages, shapes)
    stored = Stored(
        _texts(names), _texts(units), discrete.astype(bool), values, record["listed"], outline
    )
    checkpoint = partial(Checkpoint, *record["checkpoint"])
    result = kind(
        time, Source(stored, orders.tolist(), checkpoint, partial(dict, record["progress"]))
    )
    vars(result).update({key: record[key] for key in _PLAIN})
    result.events = [Event(*event) for event in record["events"]]
    result.pictures = [
        _PICTURES[name](**fields) for name, fields in record["pictures"] if name in _PICTURES
    ]
    return result


def _checksum(arrays: list[Any]) -> int:
    total = 0
    for array in arrays:
        total = zlib.crc32(np.ascontiguousarray(array).reshape(-1).view("u1").data, total)
    return total


def _characters(texts: list[str]) -> Any:
    encoded = np.array([text.encode("utf-8", "surrogatepass") for text in texts], "S")
    return encoded.view("S1").reshape(len(texts), encoded.itemsize)


def _texts(characters: Any) -> list[str]:
    joined = np.ascontiguousarray(characters).view(f"S{characters.shape[1]}").ravel()
    return [text.decode("utf-8", "surrogatepass") for text in joined.tolist()]


def _printable(text: str) -> str:
    return text.replace("\0", " ").encode("utf-8", "replace").decode()


def _plain(value: Any) -> Any:
    """What JSON cannot hold, such as NumPy's numbers, as something that it can."""
    return value.tolist() if hasattr(value, "tolist") else str(value)

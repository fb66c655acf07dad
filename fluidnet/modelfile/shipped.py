"""The models that come with fluidnet."""

import logging
import os
from pathlib import Path

from fluidnet.errors import ModelError, suggestion

log = logging.getLogger("fluidnet")


def shipped_models() -> dict[str, Path]:
    """Each shipped model's file, by name."""
    package = Path(__file__).parent.parent
    # A wheel holds them inside the package, and a checkout beside it.
    folder = package / "models" if (package / "models").is_dir() else package.parent / "models"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def find_model(name: str | os.PathLike[str]) -> Path:
    """The file at a path; or else the shipped model of that name."""
    text = os.fspath(name)
    if os.path.exists(text) and not os.path.isdir(text):
        if text.lower().endswith(".nc"):
            raise ModelError(
                f"{text} holds results, not a model. Open it with fluidnet.load_result, or go on "
                f"with its run by giving the model and --out {text} --resume."
            )
        return Path(text)
    shipped = shipped_models()
    plain = text.strip().lower().replace("-", "_")
    if plain in shipped:
        if os.path.isfile(f"{text}.toml") and not shipped[plain].samefile(f"{text}.toml"):
            log.warning("This is the shipped %s. For your own copy, give %s.toml.", plain, text)
        return shipped[plain]
    if os.path.isfile(f"{text}.toml"):
        return Path(f"{text}.toml")
    if os.path.isdir(text):
        raise ModelError(f"{text} is a folder. Give the model file within it.")
    folder = os.path.dirname(text)
    beside = [os.path.join(folder, path.name) for path in _toml_files(folder)]
    hint = suggestion(text, [*shipped, *beside]) or " `fluidnet models` lists the shipped ones."
    raise ModelError(f"there is no model file or shipped model {text[:200]!r}.{hint}")


def _toml_files(folder: str) -> list[Path]:
    return list(Path(folder).glob("*.toml")) if os.path.isdir(folder or ".") else []

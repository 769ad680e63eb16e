"""The files that hold a result's data: summary.json, arrays.npz and fields.vtu.

The summary holds a digest of the other two, so files of different runs never open as one result.
"""

import dataclasses
import hashlib
import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from railshake.core.errors import InputError
from railshake.mesh.cells import meshio_blocks
from railshake.post.findings import Findings
from railshake.post.summary import FORMAT

SUMMARY, ARRAYS, FIELDS = "summary.json", "arrays.npz", "fields.vtu"


def write_arrays(findings: Findings[Any, Any], folder: Path) -> None:
    import meshio  # slow to import, and needed only here

    np.savez_compressed(folder / ARRAYS, **_arrays_by_name(findings))
    points = np.pad(findings.nodes, ((0, 0), (0, 3 - findings.nodes.shape[1])))
    mesh = meshio.Mesh(points, meshio_blocks(findings.cells), point_data=dict(findings.fields))
    meshio.vtu.write(folder / FIELDS, mesh)


def write_summary(findings: Findings[Any, Any], folder: Path, timings: dict[str, float]) -> None:
    """After `write_arrays`."""
    summary = findings.summary.model_dump(mode="json") | {
        "timings": timings,
        "case": findings.case.model_dump(mode="json", exclude_unset=True),
        "digests": {name: _digest(folder / name) for name in (ARRAYS, FIELDS)},
    }
    text = json.dumps(summary, indent=2, ensure_ascii=True, allow_nan=False)
    (folder / SUMMARY).write_text(text + "\n", encoding="utf-8")


def read_summary(folder: Path) -> dict[str, Any]:
    """The contents of summary.json, if this version can read its format."""
    text = (folder / SUMMARY).read_text(encoding="utf-8-sig")
    summary = json.loads(text, parse_float=_finite, parse_constant=_finite)
    if summary["format"] > FORMAT:
        raise InputError(
            f"{folder}: holds a result of format {summary['format']}, and this railshake reads up "
            f"to format {FORMAT}. Upgrade railshake."
        )
    return dict(summary)


def check_digests(folder: Path, digests: dict[str, str]) -> None:
    """Refuse files that are not those with which the summary was written."""
    if _digest(folder / ARRAYS) != digests[ARRAYS]:
        raise InputError(
            f"{folder}: {ARRAYS} is damaged, or is from another run than {SUMMARY}; a run may have "
            "been killed as it wrote. Run the case again."
        )
    if (folder / FIELDS).exists() and _digest(folder / FIELDS) != digests[FIELDS]:
        raise InputError(
            f"{folder}: {FIELDS} is damaged, or is from another run than {SUMMARY}. Move it away, "
            "and `railshake report` will write it again."
        )


def read_arrays(folder: Path) -> dict[str, np.ndarray | dict[str, np.ndarray]]:
    """The fields of the findings that are arrays, or dictionaries of arrays."""
    single: dict[str, np.ndarray] = {}
    grouped: dict[str, dict[str, np.ndarray]] = {}
    with (folder / ARRAYS).open("rb") as file, np.load(file, allow_pickle=False) as archive:
        for name in archive.files:
            field, _, key = name.partition("/")
            if key:
                grouped.setdefault(field, {})[key] = archive[name]
            else:
                single[field] = archive[name]
    return {**single, **grouped}


def _arrays_by_name(findings: Findings[Any, Any]) -> dict[str, Any]:
    """Each array of the findings. One in a dictionary is named as in fields/residual_stress."""
    arrays = {}
    for field in dataclasses.fields(findings):
        value = getattr(findings, field.name)
        if isinstance(value, np.ndarray):
            arrays[field.name] = value
        elif isinstance(value, dict):
            arrays |= {f"{field.name}/{key}": array for key, array in value.items()}
    return arrays


def _digest(path: Path) -> str:
    """Blind to line ends, which version control may change in a file of text."""
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text} is not finite")
    return number

"""One raster file: where its cells lie, and their values."""

import contextlib
import functools
import math
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from guardband.core.arrays import Array
from guardband.core.errors import InputError
from guardband.core.interrupts import raise_if_interrupted
from guardband.radio.terrain import srtm
from guardband.radio.terrain.raster_files import MOST_FILES, RasterFile, refusal

WGS_84 = "EPSG:4326"
FOOT_M = 0.3048

# Files often hold these for a void without saying so.
_VOIDS = (-9999, -32767, -32768)
_PREFIXES = {"": 1.0, "m": 1e-3, "milli": 1e-3, "c": 0.01, "centi": 0.01, "d": 0.1, "deci": 0.1, "k": 1e3, "kilo": 1e3}
_CELLS_AT_ONCE = 4_000_000
_NO_SIDE_FILES = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}
_CACHE_BYTES = 32_000_000


@attrs.frozen
class Tile:
    """A file's grid. The centre of the cell (column, row) is at x = x0 + (column + ½)·dx, and likewise in y.

    Attributes:
        crs: The system of x and y, as WGS_84 or in WKT.
        in_degrees: Whether they are a longitude and a latitude.
        plan_unit_m: The length of their unit; for degrees, along a meridian.
        height_unit_m: The length of the values' unit, if the file states one.
        in_bytes: Whether they are plain bytes, as those of a picture or of classes are.
    """

    file: RasterFile
    crs: str
    x0: float
    y0: float
    dx: float
    dy: float
    shape: tuple[int, int]
    in_degrees: bool = True
    plan_unit_m: float = 60 * 1852.0
    height_unit_m: float | None = 1.0
    in_bytes: bool = False

    def strips(self, rows: range, columns: range) -> Iterator[tuple[range, Array]]:
        """Yield some rows at a time, with their values as float32 and NaN for a void."""
        self.file.check()
        if self.file.format == "hgt":
            heights = srtm.read_heights(self.file.path, self.shape)
            yield rows, _with_voids(heights[rows.start : rows.stop, columns.start : columns.stop])
            return
        step = max(1, _CELLS_AT_ONCE // len(columns))
        for first in range(0, len(rows), step):
            raise_if_interrupted()
            part = rows[first : first + step]
            with _dataset(self.file) as dataset:
                stored = dataset.read(1, window=((part.start, part.stop), (columns.start, columns.stop)), masked=True)
                scale, offset = dataset.scales[0], dataset.offsets[0]
            values = _with_voids(stored.data, np.ma.getmask(stored))
            if (scale, offset) != (1, 0):
                values = (values.astype(np.float64) * scale + offset).astype(np.float32)
            yield part, values


def _with_voids(stored: Array, masked: Array = False) -> Array:
    with np.errstate(over="ignore", invalid="ignore"):
        values = stored.astype(np.float32)
    void = masked | ~np.isfinite(values)
    for marker in _VOIDS:
        void |= values == marker
    values[void] = np.nan
    return values


def tile_of(file: RasterFile) -> Tile:
    """Read a file's header, or raise InputError."""
    return _tile_of(file, file.stamp)


@functools.lru_cache(maxsize=MOST_FILES)
def _tile_of(file: RasterFile, stamp: tuple[int, ...]) -> Tile:
    raise_if_interrupted()
    file.check()
    if file.format == "hgt":
        (south, west), (rows, columns) = srtm.read_header(file.path)
        dx, dy = 1 / (columns - 1), -1 / (rows - 1)
        return Tile(file, WGS_84, west - dx / 2, south + 1 - dy / 2, dx, dy, (rows, columns))
    with _dataset(file) as dataset:
        _check_layout(file.path, dataset)
        rows, columns = dataset.shape
        dataset.read(1, window=((rows - 1, rows), (columns - 1, columns)))  # A file that is cut short fails here.
        grid, wkt, unit = dataset.transform, dataset.crs.to_wkt(), dataset.units[0]
        in_bytes = dataset.dtypes[0] == "uint8" and dataset.scales[0] == 1
    # GDAL has already moved a pixel-is-point file's transform to the cell's corner.
    tile = _in_system(Tile(file, wkt, grid.c, grid.f, grid.a, grid.e, (rows, columns), in_bytes=in_bytes), unit)
    if tile.in_degrees and not all(abs(tile.y0 + (row + 0.5) * tile.dy) <= 90.001 for row in (0, rows - 1)):
        raise refusal(file.path, "claims to be in degrees, but reaches beyond a pole.", "Give it its true CRS.")
    return tile


def _check_layout(path: str, dataset: Any) -> None:
    grid = dataset.transform
    if dataset.tags(ns="OVERVIEWS"):  # GDAL would open the file that this names, wherever it is.
        raise refusal(path, "refers to another file for its overviews.", "Copy it with gdal_translate.")
    if not dataset.crs or grid.is_identity:
        fix = "Write it into the file, as with gdal_translate -a_srs. Side files such as .prj and .tfw are not read."
        raise refusal(path, "has no coordinate reference system (CRS) or no position, so it cannot be placed.", fix)
    if grid.b or grid.d or not (grid.a and grid.e and all(map(math.isfinite, grid[:6]))):
        raise refusal(path, "has a grid that is turned or has no size.", "Warp it to north up, as with gdalwarp.")
    if dataset.count - (dataset.colorinterp[-1].name == "alpha") != 1 or "complex" in dataset.dtypes[0]:
        fix = "A picture of the ground holds no values. Otherwise take out one band, as with gdal_translate -b."
        raise refusal(path, f"has {dataset.count} bands of {dataset.dtypes[0]}, and not one of plain numbers.", fix)


def _in_system(tile: Tile, band_unit: str | None) -> Tile:
    """Return a tile with what its CRS says of its units."""
    import pyproj

    whole = pyproj.CRS(tile.crs)
    plan = (whole.sub_crs_list[0] if whole.is_compound else whole).to_2d()
    if not (plan.is_geographic or plan.is_projected):
        raise refusal(tile.file.path, "has a CRS that is not tied to the earth.", "Give it its true CRS.")
    stated = [axis.unit_conversion_factor for axis in whole.axis_info if axis.direction == "up"]
    if any(axis.direction == "down" for axis in whole.axis_info):
        fix = "Turn them into heights above the sea, and give it the CRS of those."
        raise refusal(tile.file.path, "holds depths, by its CRS.", fix)
    unit = (band_unit or "").casefold()
    if metric := re.fullmatch(r"([mcdk]?)m|(milli|centi|deci|kilo|)met(?:re|er)s?", unit):
        stated.append(_PREFIXES[metric[1] or metric[2] or ""])
    elif any(word in unit for word in ("ft", "foot", "feet")):
        stated.append(1200 / 3937 if "us" in unit else FOOT_M)
    tile = attrs.evolve(tile, height_unit_m=stated[-1] if stated else None)
    if plan.is_projected:
        unit_m = plan.axis_info[0].unit_conversion_factor
        return attrs.evolve(tile, crs=plan.to_wkt(), in_degrees=False, plan_unit_m=unit_m)
    return attrs.evolve(tile, crs=WGS_84 if plan.equals(WGS_84, ignore_axis_order=True) else plan.to_wkt())


@contextlib.contextmanager
def _dataset(file: RasterFile) -> Iterator[Any]:
    import rasterio
    from rasterio._err import CPLE_BaseError

    try:
        with warnings.catch_warnings(), rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES, **_NO_SIDE_FILES):
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(Path(file.path), driver=file.format) as dataset:
                yield dataset
    except InputError:
        raise
    except (rasterio.errors.RasterioError, CPLE_BaseError, ValueError):
        kind = "GeoTIFF" if file.format == "GTiff" else file.format
        raise refusal(file.path, f"is damaged, cut short or not {kind}.", "Download or export it again.") from None

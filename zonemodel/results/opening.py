"""Reading a saved result."""

from os import PathLike
from typing import TYPE_CHECKING

from zonemodel.errors import InputError
from zonemodel.results.dataset import RESULT_FORMAT

if TYPE_CHECKING:
    import xarray as xr


def open_result(path: str | PathLike[str]) -> "xr.Dataset":
    """A saved result, read lazily.

    Parameters
    ----------
    path : str or path
        A .nc file from `epicross run`.

    Returns
    -------
    xarray.Dataset
        As `simulate` returns it: `people` by run, time, zone and compartment, and `incidence` by run, time, zone and
        transition. Numbers are read when they are used, so the file stays open until the dataset is closed.

    Raises
    ------
    InputError
        If the file cannot be opened, was not written by epicross, or has a newer format than this version reads.
    """
    import xarray as xr

    try:
        result = xr.open_dataset(path, engine="h5netcdf")
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot open {path} as a saved result ({error}). Give a .nc file from `epicross run`."
        ) from None
    version = result.attrs.get("format_version")
    if version is None:
        result.close()
        raise InputError(f"{path} was not written by epicross. Open it with xarray.")
    if version > RESULT_FORMAT:
        result.close()
        raise InputError(
            f"{path} has format {version} and this epicross reads up to {RESULT_FORMAT}. Upgrade epicross."
        )
    return result

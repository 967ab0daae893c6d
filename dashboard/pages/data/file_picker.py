"""Where a file is chosen, dropped or pasted.

The ready-made file inputs do not take pasted cells, and check a file's size only in the browser.
"""

import param

from dashboard.pages.component import script, sheets
from dashboard.pages.transfer import Receiver
from kde_engine.internal import limits

_ABOUT = (
    "CSV or other text, Excel, ODS, Parquet, Feather, JSON, GeoJSON, GPX, Stata, SAS, SPSS, R, "
    "MATLAB, NumPy, netCDF, ARFF, FITS, ECSV, IPAC or FCS; also as zip, gz, bz2 or xz. "
    f"Up to {limits.MAX_BYTES // 10**6} MB, {limits.MAX_ROWS // 10**6} million rows and "
    f"{limits.MAX_COLUMNS:,} columns. Only you see it, and only this tab keeps it."
)


class FilePicker(Receiver):
    about = param.String(_ABOUT)
    forgettable = param.Boolean(False, doc="Whether the visitor has a file of their own open.")

    _esm = script("transfer.js", "data/file_picker.js")
    _stylesheets = sheets("data/file_picker.css")

    def confirm(self) -> None:
        """Tell the browser that the last file to arrive was opened, so that it keeps that one."""
        self._send_msg("opened")

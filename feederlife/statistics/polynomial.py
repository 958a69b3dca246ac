"""A polynomial through the feeders' failure rates in rising order: a summary of their spread."""

from typing import Any

import numpy as np
import polars as pl
from numpy.polynomial import Legendre, Polynomial, legendre
from numpy.typing import ArrayLike

from feederlife.core.results import DEGENERATE, OK, TOO_FEW

SCHEMA: dict[str, Any] = {
    "degree": pl.Int64,
    "n": pl.Int64,
    "coefficients": pl.List(pl.Float64),
    "r_squared": pl.Float64,
    "r_squared_left_out": pl.Float64,
    "status": pl.String,
    "reason": pl.String,
}


def failure_rate_model(rates: ArrayLike, *, degree: int = 4) -> pl.DataFrame:
    """Fits rate = c0 + c1 x + ... to the sorted rates at x = 1, 2, ..., with R² and leave-one-out R².

    Args:
        rates: One failure rate for each feeder.
        degree: The polynomial's degree.

    Returns:
        The columns of the table `failure_rate_models`, with a row for each fit.

    Source:
        Ajenikoko, Olaomi and Aborisade, A Failure Rate Model for Reliability Assessment of Ibadan
        Distribution Systems.

    Example:
        >>> [round(c, 6) for c in failure_rate_model([7, 3, 9, 5], degree=1)["coefficients"][0]]
        [1.0, 2.0]
    """
    y = np.sort(np.asarray(rates, dtype=float))
    y = y[np.isfinite(y)]
    row: dict[str, object] = {"degree": degree, "n": len(y), "status": OK}
    if len(y) < degree + 2:
        row |= {"status": TOO_FEW, "reason": f"needs {degree + 2} feeders"}
    elif y[0] == y[-1]:
        row |= {"status": DEGENERATE, "reason": "the rates are all equal"}
    else:
        # Powers of x up to 20,000 are nearly collinear; an orthogonal basis is not.
        basis, triangle = np.linalg.qr(legendre.legvander(np.linspace(-1, 1, len(y)), degree))
        projection = basis.T @ y
        residuals, leverage = y - basis @ projection, (basis**2).sum(axis=1)
        spread = ((y - y.mean()) ** 2).sum()
        fitted = Legendre(np.linalg.solve(triangle, projection), domain=[1, len(y)]).convert(kind=Polynomial)
        row |= {
            "coefficients": np.pad(fitted.coef, (0, degree + 1 - len(fitted.coef))).tolist(),
            "r_squared": 1 - (residuals**2).sum() / spread,
            "r_squared_left_out": 1 - ((residuals / (1 - leverage)) ** 2).sum() / spread,
        }
    return pl.DataFrame([row], schema=SCHEMA)

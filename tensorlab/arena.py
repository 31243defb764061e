"""One set of rivals and one score, so that every claim for a precoder can be read the same way.

A precoder that reads few antennas must beat the floor, "selection", and can hope to come near the
ceiling, "full array". Both get its pilots and its delay. Scores are shares of "perfect".
"""

from collections.abc import Iterable
from dataclasses import replace
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import as_count
from .comparison import Comparison, compare
from .precoders import rzf
from .schemes import SCHEMES, Precoders, Scheme, resolve_schemes

if TYPE_CHECKING:
    from pandas import Series

__all__ = ["BUDGET", "run", "shares"]

#: Options for `run` that keep each user's path loss. The array sends 1 W and each user 0.2 W,
#: against noise of -90 dBm at both ends: 50 MHz, with a noise figure of 7 dB.
BUDGET: MappingProxyType[str, Any] = MappingProxyType(
    {"normalise": "none", "downlink_snr_db": 120.0, "uplink_snr_db": 113.0}
)

_FLOOR, _CEILING, _PERFECT = "selection", "full array", "perfect"
_MOST_BITS = 8.0  # in a symbol of 256-QAM


def run(
    h: ArrayLike,
    precoders: Precoders = "path ZF",
    *,
    antennas: ArrayLike | None = None,
    ceiling: str | Iterable[str] | None = None,
    warm_up: int = 0,
    **link: Any,
) -> Comparison:
    """`compare` precoders with three yardsticks, and cap each user at 256-QAM's 8 bit/s/Hz.

    - "selection" is RZF that sends its whole power from the antennas that it read. It needs no
      model of the channel and no calibration.
    - "full array" reads every antenna. It is plain RZF or one of the ``ceiling`` schemes,
      whichever has the highest mean rate. It is a rival, not a bound.
    - "perfect" is RZF on the true channel at the instant of sending.

    Parameters
    ----------
    h, precoders
        As for `compare`.
    antennas
        The boolean mask that "selection" reads. By default, that of "path ZF".
    ceiling
        The names in `SCHEMES` to try on the full array. By default "path ZF", or "wideband ZF"
        if there is a ``subcarrier_axis``. A ``time_axis`` adds "covariance ZF" and "predicted ZF".
        These fits take most of the time, and ``()`` skips them.
    warm_up
        Averages leave out this many instants at the start, while schemes fill their memory. The
        result's ``delay`` is raised to it.
    **link
        The other options of `compare`, such as `BUDGET`.

    Returns
    -------
    Comparison
        Of "selection", the precoders, "full array" and "perfect", in that order.

    Examples
    --------
    >>> import tensorlab as tl
    >>> from tensorlab import arena
    >>> result = arena.run(tl.datasets.florence(8, los=True).h[:2], "TZF", rng=0)
    >>> result.antennas
    {'selection': 31, 'TZF': 31, 'full array': 256, 'perfect': 256}
    """
    entrants = resolve_schemes(precoders)
    rivals = _on_full_array(_default_ceiling(link) if ceiling is None else ceiling)
    if taken := entrants.keys() & {_FLOOR, _CEILING, _PERFECT, *rivals}:
        raise ValueError(f"the arena keeps the names {sorted(taken)}; give your precoders others")
    floor = Scheme(_select, antennas=SCHEMES["path ZF"].antennas if antennas is None else antennas)

    fresh: dict[str, Any] = {"uplink_snr_db": np.inf, "pilot_period": 1, "delay": 0}
    perfect = compare(h, {_PERFECT: "RZF"}, **link | fresh)
    instants = len(perfect.curve(_PERFECT).mean)
    if as_count(warm_up, "warm_up", minimum=0) >= instants:
        raise ValueError(f"warm_up={warm_up} leaves none of the {instants} instants to score")
    result = compare(h, {_FLOOR: floor, **entrants, **rivals}, **link)

    rates = {n: np.minimum(r, _MOST_BITS) for n, r in {**result.rates, **perfect.rates}.items()}
    result = replace(result, rates=rates, delay=max(result.delay, warm_up))
    best = max(rivals, key=lambda name: result.average(name).mean)
    rows = {name: name for name in (_FLOOR, *entrants)} | {best: _CEILING, _PERFECT: _PERFECT}

    def by_row(values: dict[str, Any]) -> dict[str, Any]:
        return {row: values[name] for name, row in rows.items() if name in values}

    return replace(
        result,
        rates=by_row(rates),
        feasible=by_row({**result.feasible, **perfect.feasible}),
        reasons=by_row({**result.reasons, **perfect.reasons}),
        antennas=by_row({**result.antennas, **perfect.antennas}),
        conditions=f"{result.conditions} Rates are capped at 8 bit/s/Hz. The ceiling is {best}.",
    )


def shares(result: Comparison) -> "Series":
    """Each precoder's mean sum rate in a result of `run`, as a percentage of "perfect".

    For an interval, use ``result.ratio(name, "perfect")``.
    """
    import pandas as pd  # here, so that importing tensorlab loads only numpy

    names = [name for name in result.rates if name != _PERFECT]
    percent = {name: 100 * float(result.ratio(name, _PERFECT).mean) for name in names}
    return pd.Series(percent).rename_axis("% of perfect")


def _select(h: NDArray, antennas: NDArray, noise_power: float) -> NDArray:
    return rzf(np.where(antennas, h, 0), noise_power)


def _default_ceiling(link: dict[str, Any]) -> list[str]:
    fit = "path ZF" if link.get("subcarrier_axis") is None else "wideband ZF"
    return [fit] if link.get("time_axis") is None else [fit, "covariance ZF", "predicted ZF"]


def _on_full_array(names: str | Iterable[str]) -> dict[str, Scheme]:
    names = [names] if isinstance(names, str) else names
    schemes = resolve_schemes({name: name for name in ("RZF", *names)})
    if edges := [name for name, scheme in schemes.items() if scheme.csi != "full"]:
        raise ValueError(f"{edges} can read only a row and a column, so cannot be the ceiling")
    return {f"{name} on all antennas": replace(s, antennas=None) for name, s in schemes.items()}

"""Compare precoders on channels that come from elsewhere."""

import math
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import (
    FULL_AXES,
    Rng,
    as_complex,
    as_count,
    as_leading_axis,
    as_number,
    first_index,
    in_batch,
    require_finite,
    warn_caller,
)
from ._memory import require_memory
from ._tones import as_tones, is_blank
from .link import Scheme, Scores, run_snapshots
from .schemes import Precoders, resolve_schemes
from .subspace import unit_length

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

__all__ = ["Comparison", "compare"]

_NORMALISATIONS = {
    "user": "Each user is scaled to unit mean power per antenna in each snapshot.",
    "common": "One factor scales all channels to unit mean power per antenna, outages aside.",
    "none": "The channels are not scaled.",
}
# Those that need no time axis, no subcarriers and no search for paths.
_DEFAULT = ("MRT", "TMRT", "ZF", "RZF", "TZF", "KRZF", "angle ZF", "cross ZF")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Scores):
    """What `compare` measured. Printing it gives a table; intervals are at 95%.

    Attributes
    ----------
    rates
        For each precoder, every user's rate in bit/s/Hz, ``(..., U)``; 0 where it is infeasible.
    feasible
        For each precoder, the snapshots ``(...)`` for which it gave beams.
    reasons
        For each precoder that was infeasible somewhere, how often, and why.
    conditions
        The normalisation and the other assumptions, in words.
    independent
        Whether the first axis holds independent draws. If not, intervals are unbounded.
    antennas
        For each precoder, how many antennas it read.
    time_axis, delay
        As given to `compare`. The axis counts from 0.
    unread
        The snapshots ``(...)`` on tones that were not read. Their rates are 0, and every mean
        leaves them out.
    """

    rates: Mapping[str, NDArray]
    feasible: Mapping[str, NDArray]
    reasons: Mapping[str, str]
    conditions: str
    independent: bool
    antennas: Mapping[str, int] = field(default_factory=dict)
    time_axis: int | None = None
    delay: int = 0
    unread: NDArray | np.bool_ = np.False_
    _sizes: str = ""
    _verb = "compared"

    def table(self) -> "DataFrame":
        """The results as a pandas table, with one row for each precoder."""
        import pandas as pd  # here, so that importing tensorlab loads only numpy

        feasible = {name: np.mean(ok, where=~self.unread) for name, ok in self.feasible.items()}
        rows = [
            (*self.average(name), self._share(name), share, self.reasons.get(name, ""))
            for name, share in feasible.items()
        ]
        columns = ["sum_rate", "low", "high", "ratio_to_zf", "feasible", "reason"]
        table = pd.DataFrame(rows, pd.Index(list(self.rates), name="precoder"), columns)
        table["antennas"] = [self.antennas.get(name) for name in self.rates]
        return table.replace([-np.inf, np.inf], np.nan)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """A bar for each precoder's mean sum rate, with its interval if there is one."""
        from .plots import COLOURS, drawing

        with drawing(ax) as ax:
            for row, name in enumerate(self.rates):
                mean, _, high = self.average(name)
                end = float(high if np.isfinite(high) else mean)
                ax.barh(row, mean, color=COLOURS.get(name, "#999999"))
                if end > mean:
                    ax.errorbar(mean, row, xerr=end - mean, color="#777777", capsize=3, lw=1.2)
                words = "  ".join(filter(None, self._remarks(name)))
                ax.annotate(words, (end, row), (4, 0), textcoords="offset points", va="center")
            # Labels are the caller's text: no maths between dollar signs.
            ax.set_yticks(range(len(self.rates)), list(self.rates), parse_math=False)
            ax.set(xlabel="sum rate (bit/s/Hz)", ylim=(len(self.rates) - 0.4, -0.6))
            ax.set_xlim(0, 1.3 * max(ax.dataLim.x1, 1e-12))
            ax.grid(False, axis="y")
        return ax

    @property
    def _delay(self) -> int:
        return self.delay

    def _over_time(self, name: str) -> NDArray:
        values = self.sum_rate(name)
        if self.time_axis is None:
            values = np.atleast_1d(values)[..., None]
        else:
            values = np.moveaxis(values, self.time_axis, -1)
        drops = len(values) if self.independent else 1
        return values.reshape(drops, -1, values.shape[-1]).mean(axis=1) / np.mean(~self.unread)

    def _share(self, name: str) -> float:
        comparable = "ZF" in self.rates and self.rates["ZF"].any()
        return float(self.ratio(name).mean) if comparable else np.nan

    def _remarks(self, name: str) -> tuple[str, str]:
        if not self.feasible[name].any():
            return "", "infeasible"
        share = self._share(name)
        failed = "partly infeasible" if name in self.reasons else ""
        return f"{share:.0%} of ZF" if np.isfinite(share) else "", failed

    def __repr__(self) -> str:
        width = max(map(len, self.rates))
        lines = [f"{'':{width}}{'antennas':>10}{'bit/s/Hz':>16}"]
        for name, feasible in self.feasible.items():
            average = self.average(name)
            rate = str(average) if np.isfinite(average.high) else f"{average.mean:.2f}"
            share, failed = self._remarks(name)
            rate = rate if feasible.any() else "-"
            read = self.antennas.get(name, "")
            lines.append(f"{name:{width}}{read:>10}{rate:>16}{share:>13}  {failed}".rstrip())
        notes = [f"{name} is {reason}" for name, reason in self.reasons.items()]
        notes.append(self.conditions.removeprefix(self._sizes).strip())
        # The sizes lead, because a batch of flat vectors is otherwise misread unnoticed.
        paragraphs = [self._sizes, "\n".join(lines), *(textwrap.fill(note, 72) for note in notes)]
        return "\n\n".join(filter(None, paragraphs))


def compare(
    h: ArrayLike,
    precoders: Precoders = _DEFAULT,
    *,
    normalise: Literal["user", "common", "none"] = "user",
    downlink_snr_db: float = 10.0,
    uplink_snr_db: float = 20.0,
    independent: bool = False,
    time_axis: int | None = None,
    pilot_period: int = 1,
    delay: int = 0,
    subcarrier_axis: int | None = None,
    tones: ArrayLike | None = None,
    rng: Rng = None,
) -> Comparison:
    """Run precoders on the snapshots of ``h``, shape ``(..., U, M_H, M_V)``.

    U orthogonal pilots give one least-squares estimate, of which each precoder is shown its own
    antennas. Without a ``time_axis`` every snapshot has a pilot and is scored on itself, so
    nothing ages. An all-zero user is known to be in outage: it gets no beam, and its share of the
    power is not spent. A precoder that raises ``ValueError`` on a snapshot scores 0 there, and
    the result says why. Work that cannot fit raises ``MemoryError`` before any is done.

    Parameters
    ----------
    h
        The channels, such as `load_channels` returns.
    precoders
        As for `simulate`. By default, the built-in ones that hold their beams, but "path ZF" and
        "wideband ZF", which take longer.
    normalise
        ``"user"`` scales each user, in each snapshot, to unit mean power per antenna, which
        removes path loss. ``"common"`` scales all by one factor, so that this holds on average
        and weak users stay weak. ``"none"`` leaves them as they are.
    downlink_snr_db, uplink_snr_db
        Total downlink power, and each user's pilot power, over the noise power. They apply after
        scaling: with ``"none"``, add the path loss. An infinite uplink SNR gives perfect CSI.
    independent
        Set it only if the first axis holds independent drops. Then each is one sample for the
        confidence intervals. Neighbouring instants or subcarriers are not independent.
    time_axis
        The leading axis that holds equally spaced instants, each of which counts as a TTI.
    pilot_period, delay
        As in `Scenario`, in steps along the ``time_axis``.
    subcarrier_axis
        The leading axis that holds subcarriers, each with its own pilots and beams. A wideband
        `Scheme` sees them together, and ``"user"`` scales them together. A tone on which all of
        ``h`` is zero or NaN, such as a guard or DC, was not read, and is not scored.
    tones
        The subcarriers' whole numbers, as for `fit_wideband`. By default they are consecutive.
    rng
        A seed or a generator, for the noise on the pilots.

    Examples
    --------
    >>> import numpy as np
    >>> import tensorlab as tl
    >>> result = tl.compare([[[1e-7, 1e-7]], [[0, 0]]], "ZF", uplink_snr_db=np.inf)
    >>> result.rates["ZF"].round(2)  # log2(1 + 2 antennas * half the power / 0.1), and an outage
    array([3.46, 0.  ])
    """
    h = as_complex(h, "h", FULL_AXES)
    schemes = resolve_schemes(precoders)
    if normalise not in _NORMALISATIONS:
        raise ValueError(f"normalise must be one of {list(_NORMALISATIONS)}, not {normalise!r}")
    if not h.any():
        raise ValueError(f"h, of shape {h.shape}, is empty or all zero: there is nobody to serve")
    downlink_snr_db = as_number(downlink_snr_db, "downlink_snr_db")
    noise = _noise_power(downlink_snr_db, "downlink_snr_db")
    uplink_snr_db = as_number(uplink_snr_db, "uplink_snr_db", infinite=(np.inf,))
    uplink_noise = 0.0 if uplink_snr_db == np.inf else _noise_power(uplink_snr_db, "uplink_snr_db")
    batch, (users, m_h, m_v) = h.shape[:-3], h.shape[-3:]
    time_axis, subcarrier_axis = _leading_axes(h, time_axis, subcarrier_axis, independent)
    if subcarrier_axis is None:
        _require_no_subcarriers(tones, schemes)
    # The place in h of each snapshot, as the link wants them: (TTIs, runs, subcarriers).
    order = _snapshot_order(batch, time_axis, subcarrier_axis)
    order, grid, unread = _tones_read(h, order, tones)
    h = np.where(unread[..., None, None, None], 0, h) if unread.any() else h
    require_finite(h, "h")
    ttis, _, subcarriers = order.shape
    pilot_period = as_count(pilot_period, "pilot_period")
    delay = as_count(delay, "delay", minimum=0)
    if time_axis is None and (pilot_period > 1 or delay):
        raise ValueError("pilot_period and delay need a time_axis: say which axis of h is time")
    if delay >= ttis:
        raise ValueError(f"delay={delay} must be less than the {ttis} instants on the time_axis")
    require_memory(
        4 * h.nbytes + 8 * 16 * users**2,
        f"serving {users} users at once, on channels of shape {h.shape},",
        "group the users into drops of a few each, or pass fewer snapshots",
    )

    snapshots = _normalised(h.reshape(-1, users, m_h, m_v), normalise, order)
    antennas = {name: int(scheme.reads((m_h, m_v)).sum()) for name, scheme in schemes.items()}
    measured, failures = run_snapshots(
        snapshots,
        order,
        grid,
        schemes,
        noise=noise,
        uplink_noise=uplink_noise,
        pilot_period=pilot_period,
        delay=delay,
        rng=rng,
    )

    outages = ~np.any(snapshots, axis=(-2, -1))[order.ravel()]
    empty = np.count_nonzero(outages.all(axis=-1))
    sizes = f"Snapshots: {order.size}. Users: {users}. Array: {m_h} x {m_v}."
    ageing = f"a pilot every {pilot_period} of {ttis} instants, and a delay of {delay}"
    uplink = f"uplink SNR {uplink_snr_db:g} dB" if uplink_noise else "perfect CSI"
    conditions = [
        sizes,
        f"Tones read, and scored: {subcarriers} of {unread.size * subcarriers // order.size}."
        * bool(unread.any()),
        f"Links in outage: {np.count_nonzero(outages)} of {outages.size}.",
        f"Empty snapshots count as rate 0; if these {empty} are unused tones, give subcarrier_axis."
        * bool(empty and subcarrier_axis is None),
        _NORMALISATIONS[normalise],
        f"A snapshot's {subcarriers} subcarriers are scaled together."
        * (subcarriers > 1 and normalise == "user"),
        f"Downlink SNR {downlink_snr_db:g} dB, {uplink}, equal powers,",
        "no ageing." if time_axis is None else f"{ageing}.",
        f"95% intervals take the {batch[0]} entries of the first axis as independent."
        if independent and batch and batch[0] > 1
        else "No intervals: they need independent=True and several drops on the first axis.",
    ]
    return Comparison(
        rates={name: values.reshape(*batch, users) for name, values in measured.items()},
        feasible={name: (why == "").reshape(batch) & ~unread for name, why in failures.items()},
        reasons={name: _reason(why, unread) for name, why in failures.items() if (why != "").any()},
        conditions=" ".join(filter(None, conditions)),
        independent=bool(independent),
        antennas=antennas,
        time_axis=time_axis,
        delay=delay,
        unread=unread,
        _sizes=sizes,
    )


def _noise_power(snr_db: float, name: str) -> float:
    if abs(snr_db) > 300:
        raise ValueError(f"{name} must be one number of decibels, within ±300, not {snr_db!r}")
    return 10 ** (-snr_db / 10)


def _leading_axes(
    h: NDArray, time_axis: int | None, subcarrier_axis: int | None, independent: bool
) -> list[int | None]:
    """The two axes counted from 0, once they are known to be distinct leading axes of h."""
    axes: list[int | None] = []
    for name, given in ("time_axis", time_axis), ("subcarrier_axis", subcarrier_axis):
        axis = None if given is None else as_leading_axis(given, name, h.shape, FULL_AXES)
        if axis is not None and axis in axes:
            raise ValueError(f"{name}={given} must be an axis of its own, not the time_axis")
        if independent and axis == 0:
            raise ValueError(f"independent=True needs drops on the first axis, not the {name}")
        axes.append(axis)
    return axes


def _require_no_subcarriers(tones: ArrayLike | None, schemes: Mapping[str, Scheme]) -> None:
    if tones is not None:
        raise ValueError("tones need a subcarrier_axis: say which axis of h holds them")
    for name, scheme in schemes.items():
        if scheme.wideband:
            warn_caller(f"{name!r} is wideband, but without a subcarrier_axis it sees single tones")


def _tones_read(h: NDArray, order: NDArray, tones: ArrayLike | None) -> tuple[NDArray, ...]:
    """The order on the tones read, ascending; a mask of those on the grid; the other snapshots."""
    tones = as_tones(tones, order.shape[-1])
    blank = np.ravel(is_blank(h).all(axis=(-3, -2, -1)))[order].all(axis=(0, 1))
    blank &= not blank.all()  # nothing but NaN is a mistake
    grid, unread = np.zeros(tones.max() + 1, bool), np.zeros(h.shape[:-3], bool)
    grid[tones[~blank]] = True
    unread.put(order[..., blank], True)
    return order[..., [n for n in np.argsort(tones) if not blank[n]]], grid, unread


def _snapshot_order(batch: tuple[int, ...], time: int | None, subcarrier: int | None) -> NDArray:
    order = np.arange(math.prod(batch)).reshape(*batch, 1, 1)  # stand-ins for absent axes
    named = [-2 if time is None else time, -1 if subcarrier is None else subcarrier]
    order = np.moveaxis(order, named, [0, -1])
    return order.reshape(len(order), -1, order.shape[-1])


def _normalised(h: NDArray, normalise: str, order: NDArray) -> NDArray:
    if normalise == "none":
        return h
    if normalise == "user":
        scaled = np.zeros_like(h)
        for places in order:
            links = h[places].swapaxes(1, 2)  # (runs, U, subcarriers, M_H, M_V)
            vectors = links.reshape(*links.shape[:2], -1)
            vectors = unit_length(vectors) * vectors.shape[-1] ** 0.5
            scaled[places] = vectors.reshape(links.shape).swapaxes(1, 2)
        return scaled
    h = h / np.abs(h).max()  # so that the squares cannot underflow
    power = np.mean(np.abs(h) ** 2, axis=(-2, -1), dtype=float)
    return h / float(power[power > 0].mean()) ** 0.5


def _reason(why: NDArray, unread: NDArray) -> str:
    failed = why != ""
    return (
        f"infeasible in {failed.sum()} of {np.sum(~unread)} snapshots, which count as rate 0. "
        f"First{in_batch(first_index(failed.reshape(unread.shape)))}: {why[failed][0]}"
    )

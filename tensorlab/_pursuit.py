"""Greedy pursuit of paths, each a wave over the tones times a wave over the antennas.

Samples have shape ``(links, tones, antennas)``; a narrowband channel has one tone. Paths have shape
``(links, P, 5)``: the real and imaginary part of the gain, then the phase step from one antenna to
the next across, from one to the next up, and from one tone to the next.
"""

import numpy as np
from numpy.typing import NDArray

from ._wiener import wiener

_OVERSAMPLING = 4
_SHORT_SIDE = 128  # up to here, a product of matrices is quicker than a padded FFT
_MOST_STEPS = 30
_LEAST_PROGRESS = 0.1  # Gauss-Newton stops once a step removes less than this share of the error
_MARGIN = 5.0  # in nats, over the log of the number of directions and delays that were searched
_PATIENCE = 3  # paths of equal strength show their worth only when most of them are in the fit
_SPREAD = 0.2  # of diffuse power around a path, in radians per antenna
_UNDIRECTED = 0.1  # the share of diffuse power that may come from anywhere
_ROUNDING = 1e-28  # the power of rounding errors in samples of size 1


class Aperture:
    """Where a channel is read: on some ``tones``, at the true entries of ``antennas``.

    The tones are distinct whole numbers in any order, or a count of consecutive ones.
    """

    def __init__(self, tones: int | NDArray, antennas: NDArray) -> None:
        tones = tones if isinstance(tones, np.ndarray) else np.arange(tones)
        self.antennas = antennas
        self.samples = len(tones) * int(antennas.sum())
        self.unknowns = 5 if len(tones) > 1 else 4  # real numbers in one path
        # Counting from the samples' centre keeps a path's phase apart from its direction and delay.
        places = np.argwhere(antennas)
        self.centre = np.array([*places.mean(axis=0), tones.mean()])
        self.places = (places - self.centre[:2]).T
        numbers = (*map(np.arange, antennas.shape), tones)
        self.axes = [axis - middle for axis, middle in zip(numbers, self.centre, strict=True)]
        # On a comb of tones several delays look alike. Only the shortest is searched for.
        comb = max(np.gcd.reduce(tones - tones.min()), 1)
        self.slots = (tones - tones.min()) // comb
        self.grids = [
            2 * np.pi * np.fft.fftfreq(_OVERSAMPLING * size if size > 1 else 1)
            for size in (*antennas.shape, self.slots.max() + 1)
        ]
        self.grids[2] /= comb
        self.transforms = [
            np.exp(-1j * np.outer(grid, np.arange(size))).astype(np.complex64)
            for grid, size in zip(self.grids[:2], antennas.shape, strict=True)
            if max(antennas.shape) <= _SHORT_SIDE
        ]

    def waves(self, paths: NDArray) -> tuple[NDArray, NDArray]:
        """Each path's wave over the tones, and over the antennas that are read."""
        over_tones = np.exp(1j * paths[..., 4:] * self.axes[2])
        return over_tones, np.exp(1j * (paths[..., 2:4] @ self.places))

    def factors(self, paths: NDArray, tones: NDArray | None = None) -> list[NDArray]:
        """Each path's wave across the whole array, up it, and over the tones."""
        axes = self.axes if tones is None else [*self.axes[:2], tones - self.centre[2]]
        return [np.exp(1j * paths[..., [2 + k]] * axes[k]) for k in range(3)]

    def channel(self, paths: NDArray, tones: NDArray | None = None) -> NDArray:
        """The sum of the paths, ``(links, tones, M_H, M_V)``, by default on the tones read."""
        across, up, over_tones = self.factors(paths, tones)
        weighted = (path_gains(paths) * over_tones).mT[:, :, None] * across.mT[:, None]
        return weighted @ up[:, None]

    def strongest(self, y: NDArray) -> NDArray:
        """One path for each link: the strongest delay on a grid, then its strongest direction."""
        links = np.arange(len(y))
        taps = np.zeros((len(y), len(self.grids[2]), y.shape[-1]), complex)
        taps[:, self.slots] = y
        taps = np.fft.fft(taps, axis=1)
        delay = np.vecdot(taps, taps).real.argmax(axis=-1)
        array = np.zeros((len(y), *self.antennas.shape), np.complex64)
        array[:, self.antennas] = taps[links, delay]
        if self.transforms:
            spectrum = self.transforms[0] @ array @ self.transforms[1].T
        else:
            spectrum = np.fft.fft2(array, [len(grid) for grid in self.grids[:2]])
        peak = np.abs(spectrum).reshape(len(y), -1).argmax(axis=-1)
        across, up = np.unravel_index(peak, spectrum.shape[1:])
        steps = [grid[index] for grid, index in zip(self.grids, (across, up, delay), strict=True)]
        first = np.array([axis.min() for axis in self.axes])  # the transforms count from there
        gain = spectrum[links, across, up] * np.exp(-1j * first @ steps) / self.samples
        return np.stack([gain.real, gain.imag, *steps], axis=-1)


def rebuild(y: NDArray, aperture: Aperture, paths: NDArray, noise: NDArray | None) -> NDArray:
    """The channels on the whole array. What the paths leave above ``noise`` is taken as diffuse."""
    paths = shrunk(y, aperture, paths)
    h = aperture.channel(paths)
    if noise is not None:
        h += _diffuse_part(y - h[..., aperture.antennas], aperture, paths, noise)
    return h


def shrunk(y: NDArray, aperture: Aperture, paths: NDArray) -> NDArray:
    """Weaken each path that is hardly above the clutter at its delay: it may point anywhere."""
    tones, space = aperture.waves(paths)
    taps = tones.conj() @ (y - path_sum(paths, tones, space)) / y.shape[1]
    clutter = np.mean(abs(taps) ** 2, axis=-1, keepdims=True)
    power = abs(path_gains(paths)) ** 2
    paths = paths.copy()
    paths[..., :2] *= power / (power + clutter + _ROUNDING**2)
    return paths


def pursue(y: NDArray, aperture: Aperture, noise: NDArray, most: int) -> NDArray:
    """From one to ``most`` paths for each link; the rest have gain 0.

    A path is worth the log-likelihood that it adds, less what the search would find in noise alone.
    The fit of greatest worth is kept. The search ends early at each link's ``noise`` power.
    """
    price = np.log(aperture.antennas.size * y.shape[1]) + _MARGIN
    best, best_count = np.zeros((len(y), most, 5)), np.zeros(len(y), int)
    worth, best_worth = np.zeros(len(y)), np.full(len(y), -np.inf)
    live, paths, residual = np.arange(len(y)), best[:, :0], y
    for count in range(1, most + 1):
        before = energy(residual)
        paths = np.concatenate([paths, aperture.strongest(residual)[:, None]], axis=1)
        paths, residual = refine(y[live], aperture, paths)
        freedom = max(aperture.samples - count * aperture.unknowns / 2, 1)
        after = np.maximum(energy(residual), _ROUNDING)
        worth[live] += freedom * np.log(before / after) - price

        better = worth[live] > best_worth[live]
        links = live[better]
        best[links, :count], best_count[links] = paths[better], count
        best_worth[links] = worth[links]
        go_on = after > freedom * np.maximum(noise[live], _ROUNDING)
        go_on &= count - best_count[live] < _PATIENCE
        live, paths, residual = live[go_on], paths[go_on], residual[go_on]
        if not len(live):
            break
    return best[:, : best_count.max()]


def refine(y: NDArray, aperture: Aperture, paths: NDArray) -> tuple[NDArray, NDArray]:
    """Move all paths at once towards the least-squares fit; return them and what they leave."""
    tones, space = aperture.waves(paths)
    residual = y - path_sum(paths, tones, space)
    live, damping = np.arange(len(y)), np.full(len(y), 1e-3)
    for _ in range(_MOST_STEPS):
        trial = paths[live]
        trial[..., : aperture.unknowns] += _gauss_newton_step(
            aperture, path_gains(trial), tones[live], space[live], residual[live], damping[live]
        )
        new_tones, new_space = aperture.waves(trial)
        left = y[live] - path_sum(trial, new_tones, new_space)
        before, after = energy(residual[live]), energy(left)

        better = after < before
        links = live[better]
        paths[links], residual[links] = trial[better], left[better]
        tones[links], space[links] = new_tones[better], new_space[better]
        # Levenberg and Marquardt: be bolder after a success, and more careful after a failure.
        damping[live] = np.where(better, damping[live] / 10, damping[live].clip(1e-3) * 10)
        go_on = np.where(better, after < (1 - _LEAST_PROGRESS) * before, damping[live] < 5)
        live = live[go_on & (after > _ROUNDING)]
        if not len(live):
            break
    return paths, residual


def _gauss_newton_step(
    aperture: Aperture,
    gains: NDArray,
    tones: NDArray,
    space: NDArray,
    residual: NDArray,
    damping: NDArray,
) -> NDArray:
    """The damped step of every path's unknowns, shape ``(links, P, unknowns)``."""
    links, count, unknowns = len(gains), gains.shape[1], aperture.unknowns
    turned = 1j * gains * space
    across, up = aperture.places
    slopes = [space, 1j * space, turned * across, turned * up, turned][:unknowns]
    by_antenna = np.concatenate(slopes, axis=1)
    if unknowns == 4:
        jacobian = by_antenna.view(float)
        normal, gradient = jacobian @ jacobian.mT, np.vecdot(jacobian, residual.view(float))
    else:
        # Each derivative is rank one too, so the Jacobian is a Khatri-Rao product. Its Gram matrix
        # is the elementwise product of two small ones, and it need never be formed.
        by_tone = np.concatenate([tones] * 4 + [tones * aperture.axes[2]], axis=1)
        normal = ((by_antenna.conj() @ by_antenna.mT) * (by_tone.conj() @ by_tone.mT)).real
        gradient = np.vecdot(by_antenna, by_tone.conj() @ residual).real
    diagonal = np.einsum("lii->li", normal)
    diagonal += diagonal * damping.clip(1e-12)[:, None] + _ROUNDING
    return np.linalg.solve(normal, gradient[..., None]).reshape(links, unknowns, count).mT


def _diffuse_part(left: NDArray, aperture: Aperture, paths: NDArray, noise: NDArray) -> NDArray:
    """Wiener's estimate of what the paths leave, if it comes from directions near theirs."""
    m_h, m_v = aperture.antennas.shape
    lags = np.arange(1 - m_h, m_h), np.arange(1 - m_v, m_v)
    across, up = (
        np.exp(1j * paths[..., [2 + k]] * lag - (_SPREAD * lag) ** 2 / 2)
        for k, lag in enumerate(lags)
    )
    weights = abs(path_gains(paths))
    weights *= (1 - _UNDIRECTED) / (weights.sum(axis=1, keepdims=True) + _ROUNDING)
    by_lag = (weights * across).mT @ up
    by_lag[:, m_h - 1, m_v - 1] = 1
    noise_share = (noise / (energy(left) / aperture.samples + _ROUNDING)).clip(max=1)
    by_lag *= 1 - noise_share[:, None, None]

    return wiener(left, aperture.antennas, by_lag, noise_share)


def energy(y: NDArray) -> NDArray:
    return np.vecdot(y, y).real.sum(axis=-1)


def path_gains(paths: NDArray) -> NDArray:
    return paths[..., :1] + 1j * paths[..., 1:2]


def path_sum(paths: NDArray, tones: NDArray, space: NDArray) -> NDArray:
    """The samples that the paths would give, from their `Aperture.waves`."""
    return (path_gains(paths) * tones).mT @ space

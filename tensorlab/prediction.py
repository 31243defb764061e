"""Beams for users who move among many paths, from their last few pilots.

Each scheme says what it expects of a user's next channel as a covariance, kept as a few vectors
whose outer products add up to it. `slnr_beams` then serves all users from their covariances.
Time is counted in pilot periods, so no speed, carrier or TTI length is needed.
"""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from ._pursuit import Aperture, energy, path_gains, path_sum, pursue, rebuild
from .geometry import flatten
from .paths import fit_paths
from .subspace import peak_normalised, unit_length

__all__: list[str] = []  # reached through SCHEMES

_MEMORY = 8  # pilots
_STRONG = 4.0  # a strong pilot has this many times the power of its noise
_MOST_PATHS = 18  # more cost much time, and predict no better
_TRIAL_PATHS = 3  # enough to tell whether the pilots' phases are random
_RANDOM = 0.2  # they are, if aligning them removes this share of the error above the noise
_FADING = 0.8  # the weight that the record of past predictions keeps at each pilot
_FIRST_TRUST = 0.5  # until there is a record
_BOLDNESS = 2  # the learnt trust is timid: in synthetic streets it holds for twice as long
_BLOCK = 2**14  # links times antennas in one fit
_LEAST_NOISE = 1e-11  # of the users' total power, so that the inverse keeps some digits


def slnr_beams(vectors: NDArray, noise_power: float) -> NDArray:
    """Beams ``(..., U, M)`` of equal power and greatest signal to leakage and noise ratio.

    ``vectors`` is ``(..., U, rank, M)``. With a user's own as the columns of ``X_u``, its
    covariance is ``R_u = X_u X_u^H``, and its beam maximises

        f^H R_u f / f^H (sum of the others' R + U noise_power I) f.

    The best beam is a mixture of the RZF beams that its vectors would get if each were a user.
    So only their small Gram matrix is inverted, and never a covariance.
    """
    *batch, users, rank, antennas = vectors.shape
    x, scale = peak_normalised(vectors.reshape(*batch, -1, antennas).astype(complex), (-2, -1))
    gram = x.conj() @ x.mT
    total = np.einsum("...ii", gram).real[..., None, None]
    loading = np.maximum(users * noise_power / scale / scale, _LEAST_NOISE * total.clip(1))
    inverse = np.linalg.inv(gram / loading + np.eye(users * rank))
    blocks = inverse.reshape(*batch, users, rank, users, rank)
    # An eigenvalue of a user's own block is 1 / (1 + SLNR), so the smallest is the best.
    mixture = np.linalg.eigh(np.einsum("...uiuj->...uij", blocks)).eigenvectors[..., 0]
    weights = np.einsum("...viuj,...uj->...uvi", blocks, mixture).reshape(*batch, users, -1)
    present = np.any(vectors, axis=(-2, -1))[..., None]
    return unit_length(weights @ x) * present / users**0.5


class CovarianceZF:
    """A stateful scheme: `slnr_beams` on the covariance of the last pilots, each rebuilt alone."""

    def __init__(self, antennas: NDArray, noise_power: float, error_power: float) -> None:
        self._antennas, self._noise_power, self._error_power = antennas, noise_power, error_power
        self._rebuilt: deque[NDArray] = deque(maxlen=_MEMORY)

    def observe(self, h: NDArray, tti: int) -> None:
        """Rebuild the new pilot, and design the beams that are held until the next."""
        # What the paths leave of a weak pilot is noise, not diffuse scattering.
        strong = np.mean(abs(h[..., self._antennas]) ** 2, axis=-1) > _STRONG * self._error_power
        rebuilt = np.zeros(h.shape, complex)
        for links, noise in (strong, self._error_power), (~strong, None):
            if links.any():
                rebuilt[links] = fit_paths(h[links], self._antennas, noise_power=noise)
        self._rebuilt.append(flatten(rebuilt))
        past = np.stack(self._rebuilt, axis=-2)
        age = _since_outage(past)[..., None, None]
        recent = np.arange(len(self._rebuilt), 0, -1)[:, None] <= age
        vectors = past * recent / np.sqrt(age.clip(1))
        self._beams = slnr_beams(vectors, self._noise_power).reshape(h.shape)

    def beams(self, tti: int) -> NDArray:
        """The same beams at every TTI."""
        return self._beams


class PredictedZF:
    """A stateful scheme: `slnr_beams` on a forecast, as far as past forecasts have come true.

    With ``m`` the paths turned forward and ``S`` their covariance over the last pilots, a user's
    covariance is ``trust m m^H + (1 - trust) S``, plus that of whatever the paths leave. The trust
    is 1 at the pilot, and decays from there at a rate that is learnt from the user's record.
    """

    def __init__(self, antennas: NDArray, noise_power: float, error_power: float) -> None:
        self._antennas, self._noise_power, self._error_power = antennas, noise_power, error_power
        self._pilots: deque[NDArray] = deque(maxlen=_MEMORY)
        self._sent, self._period = 0, 1

    def observe(self, h: NDArray, tti: int) -> None:
        """Judge the last forecast by the new pilot, then fit the paths afresh."""
        pilot = h[..., self._antennas].reshape(-1, self._antennas.sum()).astype(complex)
        record = np.zeros((2, len(pilot)))
        if self._pilots:
            self._period = tti - self._sent
            record = _FADING * self._record + self._judge(pilot)
        self._pilots.append(pilot)
        pilots = np.stack(self._pilots, axis=1)
        ages = _since_outage(pilots)
        record[:, ages < 3] = 0  # the first forecast had no Doppler shifts to go by
        earned, staked = record
        untried = np.full(len(pilot), _FIRST_TRUST)
        self._trust = np.divide(earned, staked, out=untried, where=staked > 0).clip(0, 1)
        self._record: NDArray = record
        self._shape, self._sent = h.shape, tti

        links, size = len(pilot), self._antennas.size
        self._waves = np.zeros((links, _MOST_PATHS + 1, size), complex)
        self._steps = np.ones((links, 1, _MOST_PATHS + 1), complex)  # each wave's factor a period
        self._past, self._rest = np.zeros((2, links, len(self._pilots), size), complex)
        step = max(1, _BLOCK // size)
        for age in np.unique(ages[ages > 0]).tolist():
            alike = np.flatnonzero(ages == age)
            for some in np.split(alike, range(step, len(alike), step)):
                self._fit(some, pilots[some, -age:])

    def beams(self, tti: int) -> NDArray:
        """Beams for the channels as they should be by now."""
        ahead = (tti - self._sent) / self._period
        forecast = self._steps**ahead @ self._waves
        trust = self._trust[:, None, None] ** (ahead / _BOLDNESS)
        kept = abs(self._steps[..., -1:]).clip(max=1) ** (2 * ahead)
        doubt = np.sqrt(1 - trust) * self._past + np.sqrt(1 - trust * kept) * self._rest
        vectors = np.concatenate([np.sqrt(trust) * forecast, doubt], axis=1)
        by_user = vectors.reshape(*self._shape[:-2], *vectors.shape[1:])
        return slnr_beams(by_user, self._noise_power).reshape(self._shape)

    def _fit(self, links: NDArray, pilots: NDArray) -> None:
        """Fit some links' pilots as if they were tones: a path's step per tone is its Doppler."""
        y, scale = peak_normalised(pilots, (1, 2))
        age, noise = y.shape[1], (self._error_power / scale / scale).ravel()
        aperture = Aperture(age, self._antennas)
        y, left = _steady_phases(y, aperture, noise)
        # Pilots that repeat each other are no evidence for more paths than one pilot can bear.
        most = (_distinct(left) * ((y.shape[2] + 1) // 4)).clip(1, _MOST_PATHS)
        paths = np.zeros((len(y), _MOST_PATHS, 5))
        for count in np.unique(most).tolist():
            found = pursue(y[most == count], aperture, noise[most == count], count)
            paths[most == count, : found.shape[1]] = found

        across, up, turns = aperture.factors(paths)
        waves = scale * path_gains(paths) * flatten(across[..., None] * up[..., None, :])
        self._waves[links, :-1] = turns[..., -1:] * waves  # as at the last pilot
        self._steps[links, 0, :-1] = np.exp(1j * paths[..., 4])
        past, whole = turns.mT @ waves, scale * flatten(rebuild(y, aperture, paths, noise))
        self._past[links, :age] = past / age**0.5
        rest = whole - past
        self._rest[links, :age] = rest / age**0.5
        # The rest is one more wave, which fades as fast as it has changed from pilot to pilot.
        earlier, later = rest[:, :-1], rest[:, 1:]
        size = np.sqrt(energy(earlier) * energy(later))
        kept = np.vecdot(earlier, later).sum(axis=-1) / np.where(size > 0, size, 1)
        self._steps[links, 0, -1], self._waves[links, -1] = kept if age > 1 else 1, rest[:, -1]

    def _judge(self, pilot: NDArray) -> NDArray:
        """Two sums whose ratio is the trust that best fits ``y y^H``, for the new pilot ``y``.

        That is a least-squares fit of ``y y^H - S - rest - noise`` by ``trust (m m^H - S)``. It
        does not depend on the pilot's phase.
        """
        read = self._antennas.ravel()
        m = self._steps[..., :-1] @ self._waves[:, :-1, read]
        past, rest = self._past[..., read], self._rest[..., read]

        def overlap(x: NDArray) -> NDArray:  # of x's covariance with m m^H - S
            return energy(x.conj() @ m.mT) - energy(x.conj() @ past.mT)

        noise = self._error_power * (energy(m) - energy(past))
        earned = overlap(pilot[:, None]) - overlap(past) - overlap(rest) - noise
        return np.array([earned, overlap(m) - overlap(past)])


def _steady_phases(y: NDArray, aperture: Aperture, noise: NDArray) -> tuple[NDArray, NDArray]:
    """Align a link's pilots on its strongest direction, if a few paths then fit much better.

    An oscillator may give each pilot a phase of its own. Aligning removes it, but makes Doppler
    shifts count from that of the strongest path, so that they can alias at half the speed.
    Return the pilots, and what the few paths leave of them.
    """
    array = np.zeros((*y.shape[:2], *aperture.antennas.shape), np.complex64)
    array[..., aperture.antennas] = y
    spectra = flatten(np.fft.fft2(array, [2 * side for side in aperture.antennas.shape]))
    strongest = np.sum(abs(spectra) ** 2, axis=1).argmax(axis=-1)
    aligned = y * np.exp(-1j * np.angle(spectra[np.arange(len(y)), :, strongest]))[..., None]

    both = np.concatenate([y, aligned])
    paths = pursue(both, aperture, np.tile(noise, 2), _TRIAL_PATHS)
    fit = path_sum(paths, *aperture.waves(paths))
    left = (both - fit).reshape(2, *y.shape)
    error, aligned_error = energy(left)
    # Free phases fit some noise too: about its power for each pilot.
    enough = _RANDOM * (error - noise * aperture.samples).clip(0) + noise * y.shape[1]
    random = (error - aligned_error > enough)[:, None, None]
    # Other paths leak into the strongest direction, so the fit is the better reference.
    aligned *= np.exp(-1j * np.angle(np.vecdot(fit[len(y) :], aligned)))[..., None]
    return np.where(random, aligned, y), np.where(random, left[1], left[0])


def _distinct(y: NDArray) -> NDArray:
    """About how many of a link's pilots are independent: 1 if all are alike, all if orthogonal."""
    alike = energy(y.conj() @ y.mT)
    return np.rint(energy(y) ** 2 / np.where(alike > 0, alike, 1)).astype(int).clip(1)


def _since_outage(pilots: NDArray) -> NDArray:
    """How many of the last pilots ``(..., T, N)`` were heard in a row."""
    return np.cumprod(np.any(pilots, axis=-1)[..., ::-1], axis=-1).sum(axis=-1)

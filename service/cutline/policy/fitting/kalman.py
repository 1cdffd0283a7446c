"""A bank of Kalman filters on one state, each with its own idea of how the state moves.

Each is weighted by how well it has predicted (the interacting multiple model method), so the data
choose the noise. Arrays have a leading axis with a place for each filter.
"""

from dataclasses import dataclass

import numpy as np

from cutline.stats.types import Floats


@dataclass(frozen=True, eq=False)
class Observation:
    """values = design @ state + noise."""

    design: Floats
    values: Floats
    # [kind, filter]: the noise's covariance, and the chance that this reading has that kind.
    noise: Floats
    chances: Floats


@dataclass(frozen=True, eq=False)
class Belief:
    weights: Floats
    means: Floats
    covariances: Floats

    def pooled(self) -> tuple[Floats, Floats]:
        """The mean and covariance over all the filters."""
        mean = self.weights @ self.means
        apart = self.means - mean
        return mean, np.tensordot(self.weights, self.covariances, 1) + (
            apart.T * self.weights
        ) @ apart

    def switched(self, chance: float, prior: Floats) -> "Belief":
        """With this chance, the way that the state moves has been drawn afresh from `prior`."""
        mean, covariance = self.pooled()
        weights = (1 - chance) * self.weights + chance * prior
        # The part of each filter's weight that has just switched to it brings the pooled belief.
        new = (chance * prior / weights)[:, None, None]
        apart = (mean - self.means)[:, :, None]
        mixed = (new * apart) * apart.mT
        mixed += self.covariances - covariance
        mixed *= 1 - new
        mixed += covariance
        return Belief(weights, self.means + (new * apart)[..., 0], mixed)

    def given(self, seen: Observation) -> "Belief":
        link = self.covariances @ seen.design.T
        spread = seen.design @ link + seen.noise
        surprise = seen.values - self.means @ seen.design.T
        # Whitened, so that what is taken from each covariance is exactly symmetric.
        root = np.linalg.cholesky(spread)
        whiten = np.linalg.inv(root)
        gains, errors = link @ whiten.mT, whiten @ surprise[..., None]
        fit = -(errors**2).sum(axis=(2, 3)) / 2 - np.log(root.diagonal(0, 2, 3)).sum(axis=2)
        likelihoods = seen.chances * np.exp(fit - fit.max(axis=0))
        weights = self.weights * likelihoods.sum(axis=0) * np.exp(fit.max(axis=0) - fit.max())

        # Each filter's posteriors under the kinds of noise are merged into one.
        kinds = (likelihoods / likelihoods.sum(axis=0))[..., None, None]
        steps = gains @ errors
        step = (kinds * steps).sum(axis=0)
        learned = np.concatenate(np.sqrt(kinds) * gains, axis=2)
        apart = np.concatenate(np.sqrt(kinds) * (steps - step), axis=2)
        covariances = self.covariances - learned @ learned.mT + apart @ apart.mT
        return Belief(weights / weights.sum(), self.means + step[..., 0], covariances)

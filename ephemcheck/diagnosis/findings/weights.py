"""How the answers at one date vary together, given how much each component scatters.

Each component has a variance for all bodies together and one for each body alone, and each body has
noise of its own. They are found by maximum likelihood. Weighing by them keeps a fault that has no
form yet from being read as a fault elsewhere.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from reference_impl.vectors import Array

_CONDITION = 1e-12
_DORMANT = 3e-3  # the share of the scatter from which a variance can grow again


class Variances(NamedTuple):
    components: Array
    """By scope and component. Scope 0 is all bodies; the rest are each body alone."""
    noise: Array
    """By body."""


class Scores(NamedTuple):
    """By date, scope and component. `pull / weight` is a component's value if it alone moved."""

    pull: Array
    weight: Array

    def shares(self, variances: Variances) -> Array:
        """From 0 to 1: how far each component's value is set by the answers at each date."""
        count = np.maximum((self.weight > 0).sum(axis=0), 1)
        return np.asarray(variances.components * self.weight.sum(axis=0) / count)


def whitened(whitening: Array, vectors: Array) -> Array:
    """From (date, body, axis, column) to (date, independent number of unit variance, column)."""
    return np.asarray(whitening @ vectors.reshape(*whitening.shape[:2], -1))


def _inverse_of_lower(lower: Array) -> Array:
    """Of many small triangular matrices, by substitution, in a third of the time of `inv`."""
    pivots = 1 / np.einsum("dii->di", lower)
    scaled, inverse = lower * -pivots[..., np.newaxis], np.zeros_like(lower)
    np.einsum("dii->di", inverse)[:] = pivots
    for i in range(1, lower.shape[-1]):
        np.matmul(scaled[:, i : i + 1, :i], inverse[:, :i, :i], out=inverse[:, i : i + 1, :i])
    return inverse


class Dates:
    """The components' columns on some dates, by date, body, axis and component.

    `left` is always by date, body and axis. `least` is its least variance, by date and body.
    """

    def __init__(self, columns: Array) -> None:
        self._columns = columns

    @cached_property
    def _products(self) -> Array:
        """By body, two axes, date and component."""
        by_body = np.ascontiguousarray(self._columns.transpose(1, 2, 0, 3))
        return np.asarray(by_body[:, :, np.newaxis] * by_body[:, np.newaxis])

    def _covariance(self, least: Array, variances: Variances) -> Array:
        count, bodies, axes, components = self._columns.shape
        flat = self._columns.reshape(count, bodies * axes, components)
        covariance = (flat * variances.components[0]) @ np.swapaxes(flat, 1, 2)
        if variances.components[1:].any():
            products = self._products.reshape(bodies, -1, components)
            own = products @ variances.components[1:, :, np.newaxis]
            blocks = np.einsum("dbibj->bijd", covariance.reshape(count, bodies, axes, bodies, axes))
            blocks += own.reshape(blocks.shape)
        diagonal = np.einsum("dii->di", covariance)
        diagonal += np.repeat(least + variances.noise, axes, axis=1)
        diagonal *= 1 + _CONDITION
        return np.asarray(covariance)

    def whitening(self, least: Array, variances: Variances) -> Array:
        """For each date, the matrix that makes its numbers independent, and of unit variance."""
        return _inverse_of_lower(np.linalg.cholesky(self._covariance(least, variances)))

    def _pulls(self, pulls: Array) -> Array:
        own = np.einsum("dba,dbak->dbk", pulls, self._columns)
        return np.hstack([own.sum(axis=1, keepdims=True), own])

    def scores(self, left: Array, whitening: Array) -> tuple[Scores, Scores]:
        """Of the components, and of each body's noise."""
        count, bodies, axes, _ = self._columns.shape
        precision = np.swapaxes(whitening, 1, 2) @ whitening
        pulls = (np.swapaxes(whitening, 1, 2) @ whitened(whitening, left)).reshape(left.shape)
        blocks = np.einsum("dbibj->bijd", precision.reshape(count, bodies, axes, bodies, axes))
        own = np.maximum(np.einsum("bijd,bijdk->dbk", blocks, self._products), 0)
        shared = whitened(whitening, self._columns)
        weight = np.hstack([np.einsum("dik,dik->dk", shared, shared)[:, np.newaxis], own])
        noise = np.sqrt(np.einsum("dba,dba->db", pulls, pulls)), np.einsum("biid->db", blocks)
        return Scores(self._pulls(pulls), weight), Scores(*noise)

    def likeliest(self, left: Array, least: Array, variances: Variances) -> Array:
        """The value of each component, by date and scope, within its variance."""
        covariance = self._covariance(least, variances)
        pulls = np.linalg.solve(covariance, left.reshape(len(left), -1, 1)).reshape(left.shape)
        return np.asarray(variances.components * self._pulls(pulls))

    def variances(
        self, left: Array, least: Array, present: Array, start: Variances, rounds: int
    ) -> Variances:
        """By the fixed point at which the likelihood's slope is nought."""
        found = start
        for turn in range(rounds):
            (of_components, noise), parts = self.scores(left, self.whitening(least, found)), []
            scores = of_components, noise._replace(weight=noise.weight * present)
            for variance, (pull, weight) in zip(found, scores, strict=True):
                total = weight.sum(axis=0) + 1e-200
                ratio = np.maximum((pull**2).sum(axis=0) / total, 1e-12)
                woken = 0 if turn else _DORMANT * (weight > 0).sum(axis=0) / total * (variance > 0)
                parts.append(np.maximum(variance * ratio, woken))
            found = Variances(*parts)
        return found

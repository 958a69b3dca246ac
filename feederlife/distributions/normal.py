"""The normal distribution, and the lognormal, whose logarithm is normal with the same mu and sigma."""

import numpy as np
from scipy import special

from feederlife.core.bounds import TAIL, chi_square_bounds
from feederlife.core.groups import FloatArray, Groups
from feederlife.distributions.base import Distribution, Estimates

LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


class Normal(Distribution):
    name = null_family = "normal"
    parameters = ("mu", "sigma")
    allows_zero = True

    def fit(self, sample: Groups) -> Estimates:
        n = sample.counts
        mu, sigma = sample.mean(sample.values), sample.deviation(sample.values)
        return {
            "mu": mu,
            "sigma": sigma,
            "sigma_sample": sigma * np.sqrt(n / (n - 1)),
            "mean": mu,
            "log_likelihood": -n * (np.log(sigma) + LOG_ROOT_TWO_PI + 0.5),
        }

    def bounds(self, sample: Groups, fit: Estimates) -> Estimates:
        n = sample.counts
        sizes, position = np.unique(n, return_inverse=True)
        margin = special.stdtrit(sizes - 1.0, 1 - TAIL)[position] * fit["sigma_sample"] / np.sqrt(n)
        low, high = chi_square_bounds(n - 1)
        return {
            "mu_lower": fit["mu"] - margin,
            "mu_upper": fit["mu"] + margin,
            "sigma_lower": fit["sigma"] * np.sqrt(n / high),
            "sigma_upper": fit["sigma"] * np.sqrt(n / low),
        }

    def tested_parameters(self, fit: Estimates) -> list[FloatArray]:
        return [fit["mu"], fit["sigma_sample"]]

    def log_tails(self, x: FloatArray, *parameters: FloatArray) -> tuple[FloatArray, FloatArray]:
        z = (x - parameters[0]) / parameters[1]
        tail = special.ndtr(-np.abs(z))
        smaller, larger = np.log(tail), np.log1p(-tail)
        underflow = tail == 0
        smaller[underflow] = special.log_ndtr(-np.abs(z[underflow]))
        return np.where(z < 0, smaller, larger), np.where(z < 0, larger, smaller)

    def log_density(self, x: FloatArray, *parameters: FloatArray) -> FloatArray:
        mu, sigma = parameters
        return -0.5 * ((x - mu) / sigma) ** 2 - np.log(sigma) - LOG_ROOT_TWO_PI

    def quantile(self, probability: FloatArray, *parameters: FloatArray) -> FloatArray:
        return parameters[0] + parameters[1] * special.ndtri(probability)


class Lognormal(Normal):
    name = "lognormal"
    allows_zero = False

    def fit(self, sample: Groups) -> Estimates:
        fit = super().fit(sample.with_values(sample.logs))
        return fit | {
            "mean": np.exp(fit["mu"] + fit["sigma"] ** 2 / 2),
            "log_likelihood": fit["log_likelihood"] - sample.counts * fit["mu"],
        }

    def log_tails(self, x: FloatArray, *parameters: FloatArray) -> tuple[FloatArray, FloatArray]:
        return super().log_tails(np.log(x), *parameters)

    def log_density(self, x: FloatArray, *parameters: FloatArray) -> FloatArray:
        return np.where(x > 0, super().log_density(np.log(x), *parameters) - np.log(x), -np.inf)

    def quantile(self, probability: FloatArray, *parameters: FloatArray) -> FloatArray:
        return np.exp(super().quantile(probability, *parameters))

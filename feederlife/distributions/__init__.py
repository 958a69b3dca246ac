"""The distributions fitted to gaps and repair times. To add one, write its module and list it here."""

from feederlife.distributions.base import Distribution
from feederlife.distributions.exponential import Exponential
from feederlife.distributions.gamma import Gamma
from feederlife.distributions.normal import Lognormal, Normal
from feederlife.distributions.weibull import Weibull

DISTRIBUTIONS: tuple[Distribution, ...] = (Exponential(), Weibull(), Lognormal(), Normal(), Gamma())

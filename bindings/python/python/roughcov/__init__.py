"""The mean and covariance of sparse, noisy curves, rough or smooth.

>>> import roughcov
>>> frame = roughcov.simulate("brownian-motion", n=200, r=8, seed=1)
>>> fit = roughcov.fit(frame)
>>> fit.covariance.shape
(101, 101)

`roughcov.sklearn` has a transformer from curves to scores.
"""

from ._calls import RoughcovWarning
from ._effects import Effect, TermTest, VarianceGroup
from ._estimates import Checks, Convergence, Dropout, Hurst, Interval, Intervals, Roughness, Tails
from ._fit import Fit, load
from ._fitting import fit
from ._functions import Generator, Method
from ._lib import VERSION
from ._paper import StudyTable
from ._simulate import simulate
from ._study import (
    StudyCheck,
    StudyReplay,
    StudyResults,
    built_in_studies,
    check_study,
    replay_study,
    run_study,
)

__version__: str = VERSION

__all__ = [
    "Checks",
    "Convergence",
    "Dropout",
    "Effect",
    "Fit",
    "Generator",
    "Hurst",
    "Interval",
    "Intervals",
    "Method",
    "RoughcovWarning",
    "Roughness",
    "StudyCheck",
    "StudyReplay",
    "StudyResults",
    "StudyTable",
    "Tails",
    "TermTest",
    "VarianceGroup",
    "built_in_studies",
    "check_study",
    "fit",
    "load",
    "replay_study",
    "run_study",
    "simulate",
]

# Pickles then name only the public module, so the private ones are free to move.
for _name in __all__:
    globals()[_name].__module__ = __name__
del VERSION, _name

"""The distributions that a key marked ~ accepts. Each is drawn through its inverse CDF."""

from .base import FARTHEST_SIGMAS as FARTHEST_SIGMAS
from .base import Distribution as Distribution
from .base import Quantity as Quantity
from .base import median as median
from .base import normal_quantile as normal_quantile
from .base import shared_name as shared_name
from .base import support as support
from .continuous import Gaussian as Gaussian
from .continuous import Lognormal, PolarAngle, PolarDistance
from .continuous import Rayleigh as Rayleigh
from .continuous import Uniform as Uniform
from .listed import Cdf as Cdf
from .listed import ChannelPlan
from .listed import Choice as Choice
from .listed import Discrete as Discrete

DISTRIBUTIONS: dict[str, type[Distribution]] = {
    "uniform": Uniform,
    "gaussian": Gaussian,
    "lognormal": Lognormal,
    "rayleigh": Rayleigh,
    "polar-distance": PolarDistance,
    "polar-angle": PolarAngle,
    "channels": ChannelPlan,
    "choice": Choice,
    "cdf": Cdf,
}

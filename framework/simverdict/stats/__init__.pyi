# The public names, which lazy_loader imports on first use.

from .batches import batch_means as batch_means
from .chains import discrete_time_conversion as discrete_time_conversion
from .estimate import Estimate as Estimate
from .intervals import (
    mean_interval as mean_interval,
    paired_interval as paired_interval,
    pooled_interval as pooled_interval,
    proportion_interval as proportion_interval,
    skew_adjusted_interval as skew_adjusted_interval,
    welch_interval as welch_interval,
)
from .sequential import steady_interval as steady_interval, steady_to_precision as steady_to_precision
from .steady import SteadyEstimate as SteadyEstimate
from .stopping import mean_to_precision as mean_to_precision
from .time_budget import time_budget_means as time_budget_means
from .warmup import abate_whitt as abate_whitt, mser as mser

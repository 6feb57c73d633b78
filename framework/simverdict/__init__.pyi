# The public names. Type checkers read this file, and lazy_loader imports each name on first use.

from . import stats as stats
from .errors import Error as Error, InputError as InputError, ModelError as ModelError
from .experiments.options import Options as Options
from .experiments.result import Result as Result
from .experiments.space import Int as Int, Order as Order, Real as Real, Split as Split, Vector as Vector
from .experiments.study import Study as Study
from .modeling.model import Design as Design, Model as Model, black_box as black_box, model as model
from .modeling.resources.downtime import Downtime as Downtime
from .modeling.sim import Sim as Sim
from .procedures.choosing.compare import compare as compare
from .procedures.choosing.race import race as race
from .procedures.choosing.select import select as select
from .procedures.choosing.trade_off import trade_off as trade_off
from .procedures.data.fit import fit as fit
from .procedures.data.input_uncertainty import input_uncertainty as input_uncertainty
from .procedures.data.read_log import read_log as read_log
from .procedures.data.reading import (
    read_designs as read_designs,
    read_sample as read_sample,
    read_schedule as read_schedule,
    read_store as read_store,
)
from .procedures.data.validate import validate as validate
from .procedures.estimating.find_warmup import find_warmup as find_warmup
from .procedures.estimating.over_time import over_time as over_time
from .procedures.estimating.replay import replay as replay
from .procedures.estimating.replicate import replicate as replicate
from .procedures.estimating.simulate import simulate as simulate
from .procedures.estimating.steady_state import steady_state as steady_state
from .procedures.exploring.goal_seek import goal_seek as goal_seek
from .procedures.exploring.gradient import gradient as gradient
from .procedures.exploring.metamodel import metamodel as metamodel
from .procedures.exploring.what_if import what_if as what_if
from .procedures.optimizing.optimize import optimize as optimize
from .procedures.optimizing.search import Search as Search
from .randomness.continuous import (
    Beta as Beta,
    Erlang as Erlang,
    Exponential as Exponential,
    Gamma as Gamma,
    Lognormal as Lognormal,
    Normal as Normal,
    Triangular as Triangular,
    Uniform as Uniform,
    Weibull as Weibull,
)
from .randomness.discrete import (
    Bernoulli as Bernoulli,
    Choice as Choice,
    Constant as Constant,
    DiscreteUniform as DiscreteUniform,
    Empirical as Empirical,
    Poisson as Poisson,
    Trace as Trace,
)
from .randomness.mixture import Mixture as Mixture
from .randomness.schedule import Schedule as Schedule
from .scripts.model import script as script
from .stats.estimate import Estimate as Estimate

__version__: str

"""Models, and designs: a model with checked parameters."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any, overload

from simverdict.errors import InputError, listing, one_of, positive, real
from simverdict.modeling.parameters import REQUIRED, read_parameters
from simverdict.modeling.sim import Sim

MOST_DESIGNS = 100_000
WARMUP_RULES = ("abate-whitt", "mser")


def check_length(length: Any) -> float | None:
    return None if length is None else positive("length", length)


def check_warmup(warmup: Any) -> float | str:
    return (
        one_of("warm-up rule", warmup, WARMUP_RULES) if isinstance(warmup, str) else real("warmup", warmup, 0)
    )


class Model:
    """What `model`, `black_box` and `script` make. Call it with parameters to get a design.

    Inside another model, `ward(sim, beds=3)` builds it as a part of that run, and gives what it returns.
    """

    _has_streams = True  # whether its draws come from named streams, whose distributions are known
    _is_script = False  # a plain SimPy file, which keeps its own clock and names no streams
    _run_class: type | None = None  # in place of `Run`

    def __init__(
        self,
        function: Callable[..., Any],
        *,
        time_unit: str = "",
        length: float | None = None,
        warmup: float | str = 0.0,
        black_box: bool = False,
    ) -> None:
        if not callable(function):
            raise InputError(f"A model is a function, not {function!r}; give length= and the rest by name.")
        self.name: str = getattr(function, "__name__", type(function).__name__)
        if inspect.isgeneratorfunction(function):
            raise InputError(
                f"{self.name} yields, but a model sets a run up and returns. "
                "Move the yields into an inner function and start it with sim.env.process(...)."
            )
        self.function, self.black_box, self.time_unit = function, black_box, time_unit
        self._has_streams = not black_box
        self.length, self.warmup = check_length(length), check_warmup(warmup)
        self.parameters = read_parameters(function, "seed" if black_box else "sim")
        self.__doc__ = function.__doc__

    @overload
    def __call__(self, /, **parameters: Any) -> "Design": ...
    @overload
    def __call__(self, sim: Sim, /, **parameters: Any) -> Any: ...
    def __call__(self, /, *positional: Any, **parameters: Any) -> Any:
        """A design with these values, and the defaults for the rest.

        Args:
            *positional: Nothing; or another model's `sim`, to build this one as a part of that run.
            **parameters: Values for the model's parameters, by name.
        """
        if len(positional) == 1 and isinstance(positional[0], Sim):
            return self._as_part(positional[0], parameters)
        if positional:
            raise InputError(
                f"Give {self.name}'s parameters by name: {listing(self.parameters)}. "
                f"As a part of another model, it takes that model's sim first: {self.name}(sim, ...)."
            )
        values = {name: parameter.default for name, parameter in self.parameters.items()}
        for name, value in parameters.items():
            values[name] = self.parameters[one_of("parameter", name, self.parameters)].check(value)
        if missing := [name for name, value in values.items() if value is REQUIRED]:
            raise InputError(f"{self.name} has no default for {listing(missing)}; set a value.")
        return Design(self, values)

    def _as_part(self, sim: Sim, parameters: Mapping[str, Any]) -> Any:
        """The values are not copied, so that parts can share a resource or a list."""
        if self.black_box or self._is_script:
            raise InputError(
                f"{self.name} is a {'black box' if self.black_box else 'script'}, which runs by itself, so "
                "it cannot be a part of another model. Rewrite it with @sv.model, as a function of sim."
            )
        design = self(**parameters)
        try:
            return self.function(sim, **design.parameters)
        except InputError as error:
            clash, _, _ = str(error).partition(" Make each once")
            if clash == str(error):
                raise
            raise InputError(
                f"{clash} The part {self.name} shares its names with the rest of the run. Give it a "
                'parameter `name`, put that in each name that it makes, as in sim.resource(f"{name}.beds"), '
                f'and call {self.name}(sim, name="east") with another name each time.'
            ).with_traceback(error.__traceback__) from None

    def grid(self, /, **values: Any) -> dict[str, "Design"]:
        """A design for every combination of the listed values, in a dict by label.

        Args:
            **values: By parameter, a list of values to try, or a single value that is held fixed.
        """
        varied = {k: v for k, v in values.items() if isinstance(v, Iterable) and not isinstance(v, str)}
        axes = {name: v if isinstance(v, range) else list(v) for name, v in varied.items()}
        count = math.prod(len(axis) for axis in axes.values())
        if not axes or not 0 < count <= MOST_DESIGNS:
            raise InputError(
                f"A grid needs a list of values for a parameter, and holds 1 to {MOST_DESIGNS:,} designs; "
                f"this one has {count if axes else 0:,}. For a larger space, use optimize."
            )
        points = (dict(zip(axes, point, strict=True)) for point in product(*axes.values()))
        designs = {label(point): self(**values | point) for point in points}
        if len(designs) < count:
            raise InputError(f"The grid lists a value twice, among those of {listing(axes)}; list each once.")
        return designs

    def _seeding_advice(self) -> str:
        return "Seed it from the `seed` argument." if self.black_box else "Draw from sim.stream(...)."

    def _why_no_output(self, name: str) -> str:
        return ""

    def __repr__(self) -> str:
        return f"<model {self.name}({', '.join(self.parameters)})>"


@dataclass(frozen=True)
class Design:
    """A model with a value for each parameter. Call it with parameters to get a changed copy.

    Called with a `sim`, it is built as a part of that run.

    Attributes:
        model: The model.
        parameters: The value of every parameter, by name.
    """

    model: Model
    parameters: Mapping[str, Any]
    _shared: tuple[Any, ...] | None = field(default=None, compare=False)  # what runs need no copy of

    @overload
    def __call__(self, /, **changes: Any) -> "Design": ...
    @overload
    def __call__(self, sim: Sim, /, **changes: Any) -> Any: ...
    def __call__(self, /, *positional: Any, **changes: Any) -> Any:
        """A copy with some values changed.

        Args:
            *positional: Nothing; or another model's `sim`, to build this design as a part of that run.
            **changes: New values for parameters, by name.
        """
        return self.model(*positional, **self._chosen() | changes)

    def _chosen(self) -> dict[str, Any]:
        known = self.model.parameters
        return {k: v for k, v in self.parameters.items() if v is not known[k].default}

    def __hash__(self) -> int:
        return hash((self.model, tuple(self.parameters)))

    def __str__(self) -> str:
        """For titles and messages: long values, such as data, are cut short."""
        return self._text(40)

    def __repr__(self) -> str:
        return self._text(10_000)

    def _text(self, most: int) -> str:
        known = self.model.parameters
        changed = {k: repr(v) for k, v in self._chosen().items() if repr(v) != repr(known[k].default)}
        shown = {k: v if len(v) <= most else f"{v[:most]}…" for k, v in changed.items()}
        return f"{self.model.name}({label(shown)})"


Designs = Mapping[str, Design | Model] | Iterable[Design | Model]


def label(parameters: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={value}" for name, value in parameters.items())


def as_design(value: Any) -> Design:
    """A bare model stands for its default design."""
    if isinstance(value, Model):
        return value()
    if not isinstance(value, Design):
        what = f"The function {value.__name__}" if inspect.isfunction(value) else f"A {type(value).__name__}"
        raise InputError(f"{what} is not a design. Decorate a function with @sv.model, and pass one design.")
    return value


def as_designs(designs: Designs) -> dict[str, Design]:
    """Two or more designs by label. A list is labelled by the parameters in which its designs differ."""
    if isinstance(designs, Mapping):
        found = {str(name): as_design(design) for name, design in designs.items()}
    else:
        listed = [as_design(d) for d in (designs if isinstance(designs, Iterable) else [designs])]
        found = {}
        for name, design in zip(_labels(listed), listed, strict=True):
            found[f"{name} #{len(found) + 1}" if name in found else name] = design
    if len(found) < 2:
        raise InputError(f"At least two designs are needed, not {len(found)}; try model.grid(name=[...]).")
    return found


def _labels(designs: list[Design]) -> list[str]:
    if len({design.model for design in designs}) != 1:
        return [repr(design) for design in designs]
    varied = [k for k in designs[0].parameters if len({repr(d.parameters[k]) for d in designs}) > 1]
    return [label({k: design.parameters[k] for k in varied}) or repr(design) for design in designs]


@overload
def model(function: Callable[..., Any], /) -> Model: ...
@overload
def model(
    *, time_unit: str = "", length: float | None = None, warmup: float | str = 0.0
) -> Callable[[Callable[..., Any]], Model]: ...
def model(
    function: Callable[..., Any] | None = None,
    /,
    *,
    time_unit: str = "",
    length: float | None = None,
    warmup: float | str = 0.0,
) -> Model | Callable[[Callable[..., Any]], Model]:
    """Make a model of a function `f(sim, **parameters)` that starts SimPy processes and returns.

    Write `@sv.model` or `@sv.model(length=480)` above the function.

    Args:
        function: The function. With None, the call gives a decorator.
        time_unit: What one unit of the clock is, such as "min", for labels and dates.
        length: For how long a run is observed, after `warmup`. None means until no event is left.
        warmup: How much of the start is not observed: a time, or the rule "abate-whitt" or "mser" to find
            one.
    """

    def decorate(function: Callable[..., Any]) -> Model:
        return Model(function, time_unit=time_unit, length=length, warmup=warmup)

    return decorate if function is None else decorate(function)


def black_box(function: Callable[..., Mapping[str, float]], /) -> Model:
    """Make a model of a function `f(seed, **parameters)` that runs by itself and returns its outputs.

    Args:
        function: It takes its randomness from `seed`, and returns a dict of numbers by name.
    """
    return Model(function, black_box=True)

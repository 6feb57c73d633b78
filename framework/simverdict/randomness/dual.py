"""A float that carries its derivative. It passes through SimPy's clock like any other float."""

import math
from typing import Any


class Dual(float):
    """`slope` is a float for one parameter and an array for several."""

    __slots__ = ("slope",)
    slope: Any

    def __add__(self, other: Any) -> Any:
        return dual(float.__add__(self, other), self.slope + getattr(other, "slope", 0.0))

    def __sub__(self, other: Any) -> Any:
        return dual(float.__sub__(self, other), self.slope - getattr(other, "slope", 0.0))

    def __rsub__(self, other: Any) -> Any:
        return dual(float.__rsub__(self, other), -self.slope)

    def __mul__(self, other: Any) -> Any:
        if not isinstance(other, (float, int)):
            return NotImplemented
        slope = self.slope * other.real + self.real * getattr(other, "slope", 0.0)
        return dual(self.real * other.real, slope)

    def __truediv__(self, other: Any) -> Any:
        return self * (1 / other)

    def __rtruediv__(self, other: Any) -> Any:
        return dual(1 / self.real, -self.slope / self.real**2) * other

    def __pow__(self, power: Any, modulus: Any = None) -> Any:
        value = self.real**power.real
        by_power = value * math.log(self) * power.slope if isinstance(power, Dual) else 0.0
        by_base = power.real * value / self.real * self.slope if self else 0 * self.slope
        return dual(value, by_base + by_power)

    def __neg__(self) -> Any:
        return dual(-self.real, -self.slope)

    def __abs__(self) -> Any:
        return -self if self < 0 else self

    __radd__, __rmul__ = __add__, __mul__


def dual(value: float, slope: Any) -> Any:
    if value is NotImplemented:
        return value
    made = Dual(value)
    made.slope = slope
    return made

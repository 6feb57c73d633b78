"""Packaged models. They use only the public API, and are meant to be copied."""

from simverdict_models.clinic import clinic
from simverdict_models.inspection import inspection
from simverdict_models.inventory import inventory
from simverdict_models.job_shop import job_shop
from simverdict_models.mg1 import mg1
from simverdict_models.production_line import production_line
from simverdict_models.reliability import reliability

__all__ = ["clinic", "inspection", "inventory", "job_shop", "mg1", "production_line", "reliability"]

"""Removes point sources from CMB maps, and measures their fluxes.

    result = spsr.clean(sky, catalogue=table, unit="mK", frame="galactic", fwhm_arcmin=60, frequency_ghz=22.8)
    result.cleaned, result.fluxes

`clean`, `detect` and `survey` run on this machine, and `Client` runs the same on a service.
"""
from ._batch import Applied, Batch
from ._client import Client
from ._errors import Fault, Refusal, ServiceError, SpsrError, SpsrWarning
from ._fields import VERSION
from ._job import Job, as_completed
from ._local import clean, detect, survey
from ._results import Picture, Result, Survey, load
from ._setup import Setup

__version__ = VERSION
__all__ = ["Applied", "Batch", "Client", "Fault", "Job", "Picture", "Refusal", "Result", "ServiceError", "Setup",
           "SpsrError", "SpsrWarning", "Survey", "as_completed", "clean", "detect", "load", "survey"]

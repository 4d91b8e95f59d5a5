from circuitwidth import hardness as hardness
from circuitwidth.api.amplitudes import amplitude as amplitude
from circuitwidth.api.amplitudes import amplitudes as amplitudes
from circuitwidth.api.amplitudes import gap as gap
from circuitwidth.api.estimating import Estimate as Estimate
from circuitwidth.api.estimating import estimate as estimate
from circuitwidth.api.expectations import expectation as expectation
from circuitwidth.api.planning import plan as plan
from circuitwidth.api.result import Result as Result
from circuitwidth.api.reuse_result import ReuseResult as ReuseResult
from circuitwidth.api.reusing import reuse as reuse
from circuitwidth.api.sampling import sample as sample
from circuitwidth.api.solving import extract as extract
from circuitwidth.api.solving import read as read
from circuitwidth.api.solving import solve as solve
from circuitwidth.api.verifying import verify as verify
from circuitwidth.api.witnesses import path_decomposition as path_decomposition
from circuitwidth.api.witnesses import witness as witness
from circuitwidth.api.witnesses import witness_from_int as witness_from_int
from circuitwidth.api.witnesses import witness_to_int as witness_to_int
from circuitwidth.batches.library import batch as batch
from circuitwidth.errors import InputError as InputError
from circuitwidth.model.polynomial import Polynomial as Polynomial
from circuitwidth.rewriting.scaled import Amplitude as Amplitude
from circuitwidth.runtime.job import Progress as Progress

__version__: str

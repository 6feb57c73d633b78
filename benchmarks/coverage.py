"""How often a stated 95% holds. Usage: python benchmarks/coverage.py [PART ...]"""

from coverage_gradients import gradients
from coverage_reduction import reduction
from coverage_replications import stopping
from coverage_steady import fixed, precision, quantiles, simulated, tails
from reporting import run_parts

if __name__ == "__main__":
    run_parts(precision, tails, fixed, quantiles, simulated, stopping, gradients, reduction)

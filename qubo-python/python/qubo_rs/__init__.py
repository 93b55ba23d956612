"""Fast multi-core samplers for dimod's binary and constrained quadratic models."""

from ._compile import Decoder, compile_cqm
from ._distributed import Distributed
from ._sampler import Sampler

__all__ = ["Decoder", "Distributed", "Sampler", "compile_cqm"]

"""Exact matrix products over finite fields, in this process or on many.

matmul multiplies arrays, Matrix keeps a matrix packed between operations, and submit runs a coded
job on worker processes. In GF(p^k) the element c0 + c1 x + ... has the number c0 + c1 p + ...
"""

from ._executor import multiply_share
from ._job import Job, submit
from ._library import VERSION, Note, program
from ._matrix import Matrix, load
from ._product import matmul

__version__ = VERSION
__all__ = ["Job", "Matrix", "Note", "load", "matmul", "multiply_share", "program", "submit"]

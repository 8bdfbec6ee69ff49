cimport cython

from rangr.core.solution.solution cimport Solution
from rangr.core.memory cimport Int, IntList


@cython.final
cdef class RelaxedIncumbent:
    cdef IntList levels, bookings

    cpdef void book_into(self, Solution ledger)
    cdef void _book(self, Solution ledger, Int index) noexcept nogil

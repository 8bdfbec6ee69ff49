cimport cython

from rangr.core.solution.solution cimport Ledger
from rangr.core.memory cimport Int, IntList


@cython.final
cdef class Outline:
    cdef IntList levels, bookings

    cpdef void book_into(self, Ledger ledger)
    cdef void _book(self, Ledger ledger, Int index) noexcept nogil

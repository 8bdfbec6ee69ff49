cimport cython

from rangr.core.instance cimport Instance
from rangr.core.ledger cimport Ledger
from rangr.core.memory cimport Int, IntList
from rangr.core.routes cimport Routes


@cython.final
cdef class Settler:
    cdef Instance net
    cdef Routes routes
    cdef Ledger ledger
    cdef IntList lifted

    cdef bint _send_home(self, Int booking) noexcept nogil
    cdef void _lift_from(self, Int group, Int arc, Int traffic) noexcept nogil
    cdef bint _reroute(self, Int group, Int site, Int copies) noexcept nogil

cimport cython

from rangr.core.instance cimport Instance
from rangr.core.ledger cimport Ledger
from rangr.core.memory cimport Int
from rangr.core.routes cimport Routes


@cython.final
cdef class Reasons:
    cdef Instance net
    cdef Routes routes
    cdef Ledger ledger
    cdef Int closest_oen

    cdef str _reason(self, Int group)
    cdef str _obstacle(self, Int group, Int lane)

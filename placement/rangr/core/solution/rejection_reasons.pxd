cimport cython

from rangr.core.data.instance cimport Instance
from rangr.core.data.routes cimport Routes
from rangr.core.memory cimport Int
from rangr.core.solution.solution cimport Solution


@cython.final
cdef class RejectionReasons:
    cdef Instance net
    cdef Routes routes
    cdef Solution solution
    cdef Int closest_oen

    cdef str _reason(self, Int group)
    cdef str _obstacle(self, Int group, Int route_set)

cimport cython

from rangr.core.evictor cimport Evictor
from rangr.core.guide cimport Guide
from rangr.core.instance cimport Instance
from rangr.core.ledger cimport Ledger
from rangr.core.memory cimport Int, Random
from rangr.core.moves cimport Moves
from rangr.core.placer cimport Placer
from rangr.core.reach cimport Reach
from rangr.core.rebuild cimport Rebuilder


@cython.final
cdef class Anchoring:
    cdef Instance net
    cdef Reach reach
    cdef Ledger ledger
    cdef Guide guide
    cdef Placer placer
    cdef Rebuilder rebuilder
    cdef Evictor evictor
    cdef Moves moves
    cdef Random random

    cdef void pull(self, Int oen) noexcept nogil
    cdef void scatter(self, Int oen) noexcept nogil
    cdef Int _outsider(self, Int oen) noexcept nogil
    cdef Int _resident(self, Int oen) noexcept nogil
    cdef Int _counterpart(self, Int oen, Int other, Int cpu) noexcept nogil
    cdef Int _worthy_cpu(self, Int pair, Int oen) noexcept nogil
    cdef void _send(self, Int pair, Int oen) noexcept nogil
    cdef void _make_room(self, Int oen, Int cpu) noexcept nogil

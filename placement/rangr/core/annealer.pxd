cimport cython

from rangr.core.anchoring cimport Anchoring
from rangr.core.guide cimport Guide
from rangr.core.instance cimport Instance
from rangr.core.ledger cimport Ledger
from rangr.core.memory cimport Int, IntList, Pulse, Random
from rangr.core.moves cimport Moves
from rangr.core.placer cimport Placer
from rangr.core.rebuild cimport Rebuilder
from rangr.core.tuning cimport Tuning

cdef Int _WORK_OF_A_STEP


@cython.final
cdef class Annealer:
    cdef Pulse pulse
    cdef Instance net
    cdef Ledger ledger
    cdef Guide guide
    cdef Tuning tuning
    cdef Placer placer
    cdef Rebuilder rebuilder
    cdef Moves moves
    cdef Anchoring anchoring
    cdef Random random
    cdef IntList best, focus, visited
    cdef Int best_objective, steps, saved_at, turn
    cdef double unit, temperature, credit_weight

    cpdef void start_afresh(self, double noise)
    cpdef void anneal(self, Int steps, double first_heat, double last_heat)
    cdef void _fill(self) noexcept nogil
    cdef void _measure_unit(self) noexcept nogil
    cdef void _visit_next_oen(self, Int stay) noexcept nogil
    cdef void _step(self, Int oen) noexcept nogil
    cdef void _begin_move(self) noexcept nogil
    cdef void _end_move(self) noexcept nogil
    cdef Int _ruin(self, Int oen) noexcept nogil
    cdef Int _move_pairs(self, Int oen) noexcept nogil
    cdef Int _restructure(self, Int oen) noexcept nogil
    cdef void _polish(self, Int steps) noexcept nogil
    cdef double _loss(self, Int before, Int mark) noexcept nogil
    cdef void _keep_if_best(self) noexcept nogil

cimport cython

from rangr.core.relaxed.ejection_chains cimport Chains
from rangr.core.relaxed.solution cimport Draft
from rangr.core.subproblems.tuning cimport DraftTuning
from rangr.core.data.instance cimport Instance
from rangr.core.solution.solution cimport Ledger
from rangr.core.subproblems.bundles cimport Lots
from rangr.core.memory cimport Arena, Int, Pulse, Random, root, whole
from rangr.core.relaxed.incumbent cimport Outline
from rangr.core.data.priority_queue cimport Ranking
from rangr.core.relaxed.facility_moves cimport Reshaper
from rangr.core.relaxed.penalties cimport Springs

cdef Int _STAGES, _WORK_OF_A_TURN


@cython.final
cdef class Drafter(Arena):
    cdef Pulse pulse
    cdef Instance net
    cdef Lots lots
    cdef DraftTuning tuning
    cdef Draft draft
    cdef Springs springs
    cdef Random random
    cdef Chains chains
    cdef Reshaper reshaper
    cdef Ranking ranking
    cdef readonly Outline best
    cdef double best_profit, progress, heat, warmth
    cdef Int turn, saved_at, reshaping_work

    cdef void _equip(self, Int oen, double noise) noexcept nogil
    cdef Int _booked_choice(self, Ledger ledger, Int lot, Int copy) noexcept nogil
    cdef double _between(self, double first, double last, double progress) noexcept nogil
    cdef void _set_stage(self, double progress) noexcept nogil
    cdef double _weight(self, Int row) noexcept nogil
    cdef void _take_turn(self) noexcept nogil
    cdef void _commit(self) noexcept nogil
    cdef void _follow_the_load(self) noexcept nogil
    cdef void _quench(self) noexcept nogil
    cdef bint _shed(self, Int row) noexcept nogil
    cdef void _save(self) noexcept nogil
    cpdef void start_afresh(self, double noise)
    cpdef void start_from(self, Ledger ledger)
    cpdef void anneal(self, Int work, double start)
    cdef void _equip_like(self, Ledger ledger, Int oen) noexcept nogil

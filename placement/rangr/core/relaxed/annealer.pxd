cdef Int _STAGES, _WORK_OF_A_TURN


@cython.final
cdef class RelaxedAnnealer(Arena):
    cdef ProgressCheck progress_check
    cdef Instance net
    cdef Bundles bundles
    cdef RelaxedTuning tuning
    cdef RelaxedSolution relaxed
    cdef CapacityPenalties penalties
    cdef Random random
    cdef EjectionChains ejection_chains
    cdef FacilityMoves facility_moves
    cdef BoundedPriorityQueue queue
    cdef readonly RelaxedIncumbent best
    cdef double best_profit, progress, temperature, temperature_factor
    cdef Int turn, saved_at, facility_move_work

    cdef void _equip(self, Int oen, double noise) noexcept nogil
    cdef Int _allocated_candidate(self, Solution solution, Int bundle, Int copy) noexcept nogil
    cdef double _between(self, double first, double last, double progress) noexcept nogil
    cdef void _set_stage(self, double progress) noexcept nogil
    cdef double _weight(self, Int row) noexcept nogil
    cdef void _take_turn(self) noexcept nogil
    cdef void _commit(self) noexcept nogil
    cdef void _follow_the_load(self) noexcept nogil
    cdef void _quench(self) noexcept nogil
    cdef bint _shed(self, Int row) noexcept nogil
    cdef void _save(self) noexcept nogil
    cpdef void cold_start(self, double noise)
    cpdef void warm_start(self, Solution solution)
    cpdef void anneal(self, Int work, double start)
    cdef void _equip_like(self, Solution solution, Int oen) noexcept nogil

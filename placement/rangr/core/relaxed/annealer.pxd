cdef Int _STAGES, _WORK_OF_A_TURN


@cython.final
cdef class RelaxedAnnealer(RelaxedComponent):
    cdef ProgressCheck progress_check
    cdef EjectionChains ejection_chains
    cdef FacilityMoves facility_moves
    cdef BoundedPriorityQueue queue
    cdef readonly RelaxedIncumbent best
    cdef double best_profit, progress, temperature, temperature_factor
    cdef Int turn, saved_at, facility_move_work

    cdef void _switch_on_with_apps(self, Int oen, double noise) noexcept nogil
    cdef Int _allocated_candidate(self, Solution solution, Int bundle, Int copy) noexcept nogil
    cdef double _interpolate(self, double first, double last, double progress) noexcept nogil
    cdef void _set_stage(self, double progress) noexcept nogil
    cdef double _weight_factor(self, Int row) noexcept nogil
    cdef void _take_turn(self) noexcept nogil
    cdef void _commit(self) noexcept nogil
    cdef void _update_multipliers(self) noexcept nogil
    cdef void _remove_overload(self) noexcept nogil
    cdef bint _move_one_off(self, Int row) noexcept nogil
    cdef void _save(self) noexcept nogil
    cpdef void cold_start(self, double noise)
    cpdef void warm_start(self, Solution solution)
    cpdef void anneal(self, Int work, double start)
    cdef void _copy_oen(self, Solution solution, Int oen) noexcept nogil

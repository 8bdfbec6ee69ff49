cdef Int _WORK_OF_A_STEP


@cython.final
cdef class Annealer:
    cdef ProgressCheck progress_check
    cdef Instance net
    cdef Solution solution
    cdef ReducedCosts reduced_costs
    cdef Tuning tuning
    cdef Inserter inserter
    cdef Recreate recreate
    cdef RuinMoves moves
    cdef AnchorMoves anchor_moves
    cdef Random random
    cdef IntList best, focus, visited
    cdef Int best_objective, steps, saved_at, turn
    cdef double unit, temperature, credit_weight

    cpdef void cold_start(self, double noise)
    cpdef void anneal(self, Int steps, double first_temperature, double last_temperature)
    cdef void _fill(self) noexcept nogil
    cdef void _measure_unit(self) noexcept nogil
    cdef void _visit_next_oen(self, Int stay) noexcept nogil
    cdef void _step(self, Int oen) noexcept nogil
    cdef void _begin_move(self) noexcept nogil
    cdef void _end_move(self) noexcept nogil
    cdef Int _ruin(self, Int oen) noexcept nogil
    cdef Int _move_anchors(self, Int oen) noexcept nogil
    cdef Int _restructure(self, Int oen) noexcept nogil
    cdef void _polish(self, Int steps) noexcept nogil
    cdef double _loss(self, Int before, Int mark) noexcept nogil
    cdef void _keep_if_best(self) noexcept nogil

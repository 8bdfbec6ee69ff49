cdef Int _WORK_OF_A_STEP


@cython.final
cdef class Annealer(LnsComponent):
    cdef ProgressCheck progress_check
    cdef Inserter inserter
    cdef Recreate recreate
    cdef RuinMoves moves
    cdef AnchorMoves anchor_moves
    cdef SavedSolution best
    cdef IntList oens_to_polish, oens_to_visit
    cdef Int best_objective, steps, saved_at, turn
    cdef double unit, temperature, credit_weight

    cpdef void cold_start(self, double noise)
    cpdef void anneal(self, Int steps, double first_temperature, double last_temperature)
    cdef void _fill(self) noexcept nogil
    cdef void _measure_unit(self) noexcept nogil
    cdef void _step_on_next_oen(self, Int steps_here) noexcept nogil
    cdef void _step(self, Int oen) noexcept nogil
    cdef void _begin_move(self) noexcept nogil
    cdef void _end_move(self) noexcept nogil
    cdef Int _ruin(self, Int oen) noexcept nogil
    cdef Int _move_anchors(self, Int oen) noexcept nogil
    cdef Int _restructure(self, Int oen) noexcept nogil
    cdef void _polish(self, Int steps) noexcept nogil
    cdef double _loss(self, Int before, Int mark) noexcept nogil
    cdef void _keep_if_best(self) noexcept nogil

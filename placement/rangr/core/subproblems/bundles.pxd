cimport cython

from rangr.core.subproblems.candidate_routes cimport CandidateRoutes
from rangr.core.lagrangian.subgradient cimport SubgradientDescent
from rangr.core.subproblems.tuning cimport RelaxedTuning
from rangr.core.data.instance cimport Instance
from rangr.core.memory cimport Arena, Int, IntList, root, whole
from rangr.core.subproblems.rows cimport Rows
from rangr.core.subproblems.partition cimport Partition
from rangr.core.subproblems.scales cimport Scales

cdef Int _MOST_LOTS


@cython.final
cdef class Bundles(Arena):
    cdef Instance net
    cdef SubgradientDescent descent
    cdef Rows rows
    cdef Scales yardsticks
    cdef Partition tiles
    cdef CandidateRoutes choices
    cdef RelaxedTuning tuning
    cdef readonly Int size
    cdef Int gates
    cdef double unit
    cdef Int* first_link
    cdef IntList used_rows, link, copies, first_choice, end_of_choices, group, route, oen, gate, value
    cdef double* expected_traffic
    cdef double* cpu
    cdef double* bandwidth
    cdef double* row_grain
    cdef double* row_lots
    cdef Int* first_seat
    cdef Int* seat_lot
    cdef Int* first_suitor
    cdef Int* suitor_lot
    cdef Int* suitor_choice

    cdef bint is_local(self, Int choice) noexcept nogil
    cdef Int gate_of(self, Int oen, Int app) noexcept nogil
    cdef Int exit_of(self, Int oen) noexcept nogil
    cdef void _find_lots(self) noexcept nogil
    cdef void _split(self, Int group, Int first_choice) noexcept nogil
    cdef void _add_lot(self, Int copies, Int first_choice) noexcept nogil
    cdef void _size_up(self) noexcept nogil
    cdef void _count_on(self, Int row, double size) noexcept nogil
    cdef void _list_suitors(self) noexcept nogil
    cdef bint has(self, Int oen) noexcept nogil
    cdef double capacity(self, Int row) noexcept nogil
    cdef void _expect(self, Int group) noexcept nogil
    cdef void _find_gates(self) noexcept nogil

cimport cython

from rangr.core.subproblems.candidate_routes cimport CandidateRoutes
from rangr.core.lagrangian.subgradient cimport SubgradientDescent
from rangr.core.subproblems.tuning cimport RelaxedTuning
from rangr.core.data.instance cimport Instance
from rangr.core.memory cimport Arena, Int, IntList, root, whole
from rangr.core.subproblems.rows cimport Rows
from rangr.core.subproblems.partition cimport Partition
from rangr.core.subproblems.scales cimport Scales

cdef Int _MOST_BUNDLES


@cython.final
cdef class Bundles(Arena):
    cdef Instance net
    cdef SubgradientDescent descent
    cdef Rows rows
    cdef Scales scales
    cdef Partition partition
    cdef CandidateRoutes candidates
    cdef RelaxedTuning tuning
    cdef readonly Int size
    cdef Int facilities
    cdef double unit
    cdef Int* first_link
    cdef IntList used_rows, link, copies, first_candidate, end_of_candidates, group, route, oen, facility, value
    cdef double* expected_traffic
    cdef double* cpu
    cdef double* bandwidth
    cdef double* typical_size
    cdef double* row_bundles
    cdef Int* first_row_entry
    cdef Int* row_entry_bundle
    cdef Int* first_client
    cdef Int* client_bundle
    cdef Int* client_candidate

    cdef bint is_local(self, Int candidate) noexcept nogil
    cdef Int facility_of(self, Int oen, Int app) noexcept nogil
    cdef Int exit_of(self, Int oen) noexcept nogil
    cdef void _find_bundles(self) noexcept nogil
    cdef void _split(self, Int group, Int first_candidate) noexcept nogil
    cdef void _add_bundle(self, Int copies, Int first_candidate) noexcept nogil
    cdef void _size_up(self) noexcept nogil
    cdef void _count_on(self, Int row, double size) noexcept nogil
    cdef void _list_clients(self) noexcept nogil
    cdef bint has(self, Int oen) noexcept nogil
    cdef double capacity(self, Int row) noexcept nogil
    cdef void _expect(self, Int group) noexcept nogil
    cdef void _find_facilities(self) noexcept nogil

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
    cdef Ints first_link, first_row_entry, row_entry_bundle, first_client, client_bundle, client_candidate
    cdef IntList used_rows, link, copies, first_candidate, end_of_candidates, group, route, oen, facility, value
    cdef Reals expected_traffic, cpu, bandwidth, typical_size, row_bundles

    cdef bint is_local(self, Int candidate) noexcept nogil
    cdef Int facility_of(self, Int oen, Int app) noexcept nogil
    cdef Int oen_of_facility(self, Int facility) noexcept nogil
    cdef Int app_of_facility(self, Int facility) noexcept nogil
    cdef Int client_count(self, Int facility) noexcept nogil
    cdef Int exit_of(self, Int oen) noexcept nogil
    cdef void _find_bundles(self) noexcept nogil
    cdef void _split(self, Int group, Int first_candidate) noexcept nogil
    cdef void _add_bundle(self, Int copies, Int first_candidate) noexcept nogil
    cdef void _measure(self) noexcept nogil
    cdef void _count_on(self, Int row, double size) noexcept nogil
    cdef void _list_clients(self) noexcept nogil
    cdef bint has_oen(self, Int oen) noexcept nogil
    cdef double capacity(self, Int row) noexcept nogil
    cdef void _add_expected_traffic(self, Int group) noexcept nogil
    cdef void _find_facilities(self) noexcept nogil

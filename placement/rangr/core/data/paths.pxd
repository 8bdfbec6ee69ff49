cdef Int _MOST_TRADE_OFFS


@cython.final
cdef class PathSearch(Arena):
    cdef ProgressCheck progress_check
    cdef Instance net
    cdef Ints arc_weight, hops_to_oen, latency_to_oen, newest_at, kept_at
    cdef IntList vertex, parent, arc, hops, latency, weight, older
    cdef Int vertices_reached
    cdef bint complete, has_cheapest

    cdef void _measure_distances(self) noexcept nogil
    cdef void search(self, Int station, Int budget, Int spare) noexcept nogil
    cdef void _extend(self, Int label, Int budget, Int spare) noexcept nogil
    cdef Int add(self, Int parent, Int arc) noexcept nogil
    cdef void _record(self, Int vertex, Int parent, Int arc, Int hops, Int latency, Int weight) noexcept nogil
    cdef Int _newest_label(self, Int vertex) noexcept nogil
    cdef bint _visits(self, Int label, Int vertex) noexcept nogil
    cdef void _keep_if_undominated(self, Int parent, Int arc, Int latency, Int weight, Int spare) noexcept nogil

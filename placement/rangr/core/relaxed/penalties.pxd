@cython.final
cdef class CapacityPenalties(Arena):
    cdef Bundles bundles
    cdef Reals excess, multiplier, weight, shift, linear_penalty, penalty
    cdef double fixed_penalty, charged, linear_charge
    cdef Int overfull

    cdef double penalty_at(self, Int row, double excess) noexcept nogil
    cdef double charge(self, Int row, double load) noexcept nogil
    cdef void add(self, Int row, double load) noexcept nogil
    cdef double overload_penalty(self, Int row) noexcept nogil
    cdef void set_row(self, Int row, double multiplier, double weight, double linear_penalty) noexcept nogil

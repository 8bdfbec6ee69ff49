cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int64_t, uint64_t

ctypedef int64_t Int
ctypedef Int* Ints
ctypedef double* Reals

cdef extern from *:
    # Larger than any real amount, and small enough to add a few of them up.
    Int HUGE "(1LL << 61)"
    double INFINITE "1e300"


cdef inline double root(double number) noexcept nogil:
    # Unlike powers and logarithms, a square root is the same on every platform.
    return sqrt(number)


cdef inline Int whole(double number) noexcept nogil:
    return <Int>number


cdef class Arena:
    cdef list blocks

    cdef void* reserve(self, Int length) except NULL
    cdef Int* ints(self, Int length) except NULL
    cdef double* reals(self, Int length) except NULL
    cdef Int* ints_from(self, object values) except NULL


@cython.final
cdef class IntList:
    cdef Int* items
    cdef readonly Int size
    cdef Int room

    cdef void grow(self) noexcept nogil
    cpdef list to_list(self)

    cdef inline void push(self, Int value) noexcept nogil:
        if self.size == self.room:
            self.grow()
        self.items[self.size] = value
        self.size += 1


@cython.final
cdef class Random:
    cdef uint64_t state

    cdef inline uint64_t bits(self) noexcept nogil:
        # SplitMix64.
        self.state += 0x9E3779B97F4A7C15ULL
        cdef uint64_t mixed = self.state
        mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9ULL
        mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EBULL
        return mixed ^ (mixed >> 31)

    cdef inline double fraction(self) noexcept nogil:
        # The top 53 bits over 2**53, which is uniform in [0, 1).
        return <Int>(self.bits() >> 11) * (1.0 / 9007199254740992.0)

    cdef inline Int below(self, Int limit) noexcept nogil:
        return <Int>(self.fraction() * limit)

    cdef inline bint chance(self, double probability) noexcept nogil:
        return self.fraction() < probability


@cython.final
cdef class ProgressCheck:
    cdef Int work
    cdef bint is_stopped
    cdef object error

    cdef void _report(self) noexcept nogil
    cpdef void check(self)

    cdef inline bint goes_on(self, Int work) noexcept nogil:
        # A unit of work is about ten nanoseconds.
        self.work += work
        if self.work > 10_000_000 and not self.is_stopped:
            self._report()
        return not self.is_stopped

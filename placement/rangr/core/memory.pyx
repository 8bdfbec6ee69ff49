"""The few things that plain Python cannot express: C arrays, 64-bit arithmetic that wraps, and retaking the GIL."""

cimport cython
from libc.stdlib cimport calloc, free, realloc

from rangr.base.progress import report

cdef extern from "Python.h":
    void Py_FatalError(const char* message) nogil


@cython.no_gc_clear
cdef class Arena:
    """The base of classes that own zero-filled C arrays, which live as long as the object."""

    def __cinit__(self, *args, **kwargs):
        self.blocks = []

    def __dealloc__(self):
        for block in self.blocks or ():
            free(<void*><size_t>block)

    cdef void* reserve(self, Int length) except NULL:
        cdef void* block = calloc(length or 1, 8)
        if block == NULL:
            raise MemoryError()
        self.blocks.append(<size_t>block)
        return block

    cdef Int* ints(self, Int length) except NULL:
        return <Int*>self.reserve(length)

    cdef double* reals(self, Int length) except NULL:
        return <double*>self.reserve(length)

    cdef Int* ints_from(self, object values) except NULL:
        cdef Int* array = self.ints(len(values))
        cdef Int index = 0
        for value in values:
            array[index] = value
            index += 1
        return array


@cython.final
cdef class IntList:
    """A list of integers that can grow without the GIL."""

    def __dealloc__(self):
        free(self.items)

    cdef void grow(self) noexcept nogil:
        self.room = 2 * self.room + 64
        self.items = <Int*>realloc(self.items, self.room * sizeof(Int))
        if self.items == NULL:
            Py_FatalError("rangr: out of memory")

    cpdef list to_list(self):
        return [self.items[index] for index in range(self.size)]


@cython.final
cdef class Random:
    """A random number generator that needs no GIL and gives the same numbers on every platform."""
    def __init__(self, uint64_t seed):
        self.state = seed


@cython.final
cdef class ProgressCheck:
    """Reports progress from a loop without the GIL. That also lets Python see Ctrl-C."""

    cdef void _report(self) noexcept nogil:
        self.work = 0
        with gil:
            try:
                report()
            except BaseException as error:
                self.error = error
                self.is_stopped = True

    cpdef void check(self):
        """Raises the exception that stopped the loop, if one did."""
        error, self.error, self.is_stopped = self.error, None, False
        if error is not None:
            raise error

# The few calls of NumPy's C interface that arrays.py makes.

cdef extern from "numpy/arrayobject.h":
    ctypedef Py_ssize_t npy_intp
    ctypedef struct PyArrayObject:
        pass
    enum: NPY_DOUBLE
    int _import_array() except -1
    bint PyArray_Check(object value)
    bint PyArray_ISCARRAY_RO(PyArrayObject* array)
    int PyArray_TYPE(PyArrayObject* array)
    int PyArray_NDIM(PyArrayObject* array)
    npy_intp PyArray_DIM(PyArrayObject* array, int axis)
    npy_intp PyArray_SIZE(PyArrayObject* array)
    void* PyArray_DATA(PyArrayObject* array)
    object PyArray_SimpleNew(int dimensions, npy_intp* shape, int kind)

ctypedef PyArrayObject* ArrayPtr
ctypedef npy_intp Shape[2]

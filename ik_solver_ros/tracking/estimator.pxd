from ik_solver_ros.kernel.algebra cimport Frame
from ik_solver_ros.kernel.mechanism cimport Mechanism
from ik_solver_ros.kernel.structs cimport ModelPtr, PerJoint
from ik_solver_ros.tracking.structs cimport Stream

cdef class Estimator:
    cdef Mechanism mechanism
    cdef ModelPtr model
    cdef Stream stream

cdef class PoseEstimator(Estimator):
    cdef Frame latest
    cdef Frame frame
    cdef readonly object target

cdef class JointEstimator(Estimator):
    cdef readonly object target
    cdef readonly object tip
    cdef PerJoint q

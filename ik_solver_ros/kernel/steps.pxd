from ik_solver_ros.kernel.algebra cimport LanesPtr
from ik_solver_ros.kernel.structs cimport ArmPtr, ModelPtr

cdef void weigh_joints(ModelPtr model, ArmPtr arm, LanesPtr slide_freedom) noexcept nogil
cdef void weigh_evenly(ModelPtr model, ArmPtr arm) noexcept nogil
cdef void favour_agile_joints(ModelPtr model, ArmPtr arm) noexcept nogil
cdef void hold_joints_on_limits(int dof, ArmPtr arm) noexcept nogil
cdef void damped_step(int dof, ArmPtr arm, LanesPtr damping_squared) noexcept nogil
cdef void damped_step_within_limits(int dof, ArmPtr arm, LanesPtr damping_squared) noexcept nogil
cdef void pseudoinverse_step(int dof, ArmPtr arm, int index) noexcept nogil
cdef void gradient_step(int dof, ArmPtr arm, bint best_length) noexcept nogil
cdef void limit_step(ModelPtr model, ArmPtr arm, double largest_turn) noexcept nogil

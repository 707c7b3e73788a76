# The data that the collision checks share. Lengths are metres.

from ik_solver_ros.kernel.algebra cimport Frame, LaneFrame, LaneVec, Vec

cdef enum:
    MAX_BODIES = 300
    MAX_SHAPES = 2000      # of the robot, with what it carries
    MAX_ALLOWANCES = 128
    HULL_POINTS = 96
    OBSTACLES = -1         # in a pair: all of them

# Mirrored in constants.py.
cdef enum Form:
    BOX
    CYLINDER
    CAPSULE                # a sphere is one with no length
    FLOOR                  # all below its frame's z = 0
    MESH
    HULL                   # only of a piece

cdef struct Box:
    Frame frame
    Vec half

# A node of a tree of boxes: one child in each of the first `count` lanes.
cdef struct Node:
    LaneFrame frame
    LaneVec half
    int count
    int child[4]           # a node's index, or the complement of an item's

# No point of its mesh is further than `slack` from the convex hull of these.
cdef struct Hull:
    LaneVec points[48]     # the first `groups` are used
    int groups
    double slack
    Vec centre

# A solid primitive, or the surface of a mesh.
cdef struct Shape:
    Form form
    Vec size               # half extents; a round one has its radius in x, and z is its axis
    Box box                # round it, in its own frame
    double radius          # of that box
    Hull* hull
    Node* nodes
    Vec* corners           # three for each triangle
    int number             # its place among the robot's shapes, or the complement among obstacles
    int body
    Frame frame            # in its body
    Vec centre             # of its box, in its body

# What moves as one. Body 0 is the base, and every other comes after its parent.
cdef struct Body:
    int parent
    Frame origin           # in the parent, with the joint at zero and along z
    bint prismatic
    int driver
    double multiplier
    double offset

cdef struct Pair:
    int a                  # a shape that moves
    int b                  # another shape, or OBSTACLES
    double margin

cdef struct World:
    int dof
    int body_count
    Body* bodies
    int shape_count
    Shape* shapes
    int pair_count
    Pair* pairs
    Shape* obstacles
    Node* obstacle_nodes

ctypedef Frame BodyFrames[MAX_BODIES]
ctypedef Vec ShapeCentres[MAX_SHAPES]

# A convex piece of a shape: a primitive, a hull, or up to six points. One that moves is the hull of
# where it starts and ends.
cdef struct Piece:
    Form form
    Vec size
    Hull* hull
    double rounding        # the piece is all within this of its core
    int count              # of frames, or for a MESH of points
    Frame frames[2]
    Vec points[6]

# The nearest points of two shapes, each in its own frame, and the triangles that they are on.
cdef struct Contact:
    Shape* a
    Shape* b
    int piece_a
    int piece_b
    Vec on_a
    Vec on_b
    double distance

# Leave for two shapes that began too near: a smaller margin, with b taken as shifted.
cdef struct Allowance:
    Shape* a
    Shape* b
    double usual           # the margin that they would have
    double margin
    Vec shift              # in b's frame

cdef struct Allowances:
    int count
    Allowance each[MAX_ALLOWANCES]

# How a shape lies in another frame. At time t, from -1 to 1, its point p is at frame p + t drift p.
cdef struct Placing:
    Frame frame
    Frame drift
    bint moving

# A search for pieces that are nearer than `bound`.
cdef struct Query:
    double bound
    bint nearest           # go on for the nearest, in place of ending at the first
    double precision       # for the nearest: the share of a distance found that is worth beating
    double padding         # added to every margin
    long visits            # of nodes, after which it gives up and says that there may be some
    Allowances* allowances
    bint found
    Contact contact

ctypedef Vec* VecPtr
ctypedef Box* BoxPtr
ctypedef Hull* HullPtr
ctypedef Node* NodePtr
ctypedef Shape* ShapePtr
ctypedef Body* BodyPtr
ctypedef Pair* PairPtr
ctypedef World* WorldPtr
ctypedef Piece* PiecePtr
ctypedef Contact* ContactPtr
ctypedef Allowance* AllowancePtr
ctypedef Allowances* AllowancesPtr
ctypedef Placing* PlacingPtr
ctypedef Query* QueryPtr

# Working memory of single modules.
ctypedef double Four[4]
ctypedef int FiveInts[5]

cdef struct Simplex:
    int count
    Vec points[4]          # of the difference of two pieces
    Vec on_a[4]
    double weights[4]

ctypedef Simplex* SimplexPtr

# A tree under construction, whose items are reordered as it grows.
cdef struct Builder:
    Vec* points
    int per_item
    int* order
    Node* nodes
    int used

ctypedef Builder* BuilderPtr

# Two shapes under examination, with a's motion written in either one's frame.
cdef struct Meeting:
    QueryPtr query
    ShapePtr a
    ShapePtr b
    Placing a_in_b
    Frame b_in_a
    Frame drift_in_a
    Frame drift_in_b
    bint wrapped           # their hulls have not been tried yet

ctypedef Meeting* MeetingPtr

# A check of a path: configurations, joined by straight lines in joint space.
cdef struct Sweep:
    WorldPtr world
    AllowancesPtr allowances
    double* unit           # the move of each joint that counts as one radian
    int* doubtful          # room for the index of every pair
    double* path
    double comfort         # added to each margin, up to a quarter of that
    long work              # that is left, in visits of nodes; below zero the sweep gave up
    Contact contact        # what ended it; a piece is negative if it is not known
    double margin          # theirs

ctypedef Sweep* SweepPtr

# The bodies' frames at the start, in the middle and at the end of a straight stretch of a path.
cdef struct Stretch:
    Frame* start
    Frame* middle
    Frame* end
    double* change         # of each joint, in size
    double* astray         # how far each joint may be from the straight line

ctypedef Stretch* StretchPtr

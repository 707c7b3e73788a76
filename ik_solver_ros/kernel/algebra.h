// Value types with operators, which Cython's Python syntax cannot define. No algorithm lives here.
#pragma once

#include <math.h>
#include <time.h>

namespace ik {

#if defined(__x86_64__)
constexpr int LANES = 4;
#else
constexpr int LANES = 2;
#endif

typedef double Packed __attribute__((vector_size(8 * LANES), aligned(8 * LANES)));

// One number for each of LANES independent problems; an operation on it costs what it does on one.
// Modules built for different processors share its layout, so it crosses modules by pointer only.
struct Lanes {
  Packed v;
  Lanes() = default;
  Lanes(double s) : v(s - Packed{}) {}
  explicit Lanes(Packed p) : v(p) {}
  Lanes(const Lanes&) = default;
  // GCC would copy in halves, and a whole load then stalls waiting for both.
  Lanes& operator=(const Lanes& other) { return v = other.v, *this; }
};

inline Lanes operator+(Lanes a, Lanes b) { return Lanes(a.v + b.v); }
inline Lanes operator-(Lanes a, Lanes b) { return Lanes(a.v - b.v); }
inline Lanes operator*(Lanes a, Lanes b) { return Lanes(a.v * b.v); }
inline Lanes operator/(Lanes a, Lanes b) { return Lanes(a.v / b.v); }
inline Lanes operator-(Lanes a) { return Lanes(-a.v); }

inline double lane(const Lanes& a, int i) { return a.v[i]; }
inline void set_lane(Lanes& a, int i, double value) { a.v[i] = value; }

// `then` where a < b, else `otherwise` (so also where either is NaN).
inline Lanes if_less(Lanes a, Lanes b, Lanes then, Lanes otherwise) {
  return Lanes(a.v < b.v ? then.v : otherwise.v);
}
inline Lanes lesser(Lanes a, Lanes b) { return if_less(a, b, a, b); }
inline Lanes greater(Lanes a, Lanes b) { return if_less(b, a, a, b); }
inline Lanes magnitude(Lanes a) { return greater(a, -a); }

inline bool any_less(Lanes a, Lanes b) {
  bool found = false;
  for (int i = 0; i < LANES; ++i) found |= a.v[i] < b.v[i];
  return found;
}

inline Lanes root(Lanes a) {
  Lanes result;
  for (int i = 0; i < LANES; ++i) result.v[i] = __builtin_sqrt(a.v[i]);
  return result;
}

// Adding 1.5 * 2^52 pushes the fraction out of the mantissa.
inline Lanes rounded(Lanes a) { return (a + 6755399441055744.0) - 6755399441055744.0; }

struct InverseFactorials {
  double of[22] = {1.0};
  constexpr InverseFactorials() {
    double product = 1.0;
    for (int n = 1; n < 22; ++n) of[n] = 1.0 / (product *= n);
  }
};
constexpr InverseFactorials INVERSE_FACTORIALS;
inline double inverse_factorial(int n) { return INVERSE_FACTORIALS.of[n]; }

template <class T>
struct Triple {
  T x, y, z;
  Triple operator+(const Triple& b) const { return {x + b.x, y + b.y, z + b.z}; }
  Triple operator-(const Triple& b) const { return {x - b.x, y - b.y, z - b.z}; }
  Triple operator*(T s) const { return {x * s, y * s, z * s}; }
  T dot(const Triple& b) const { return x * b.x + y * b.y + z * b.z; }
  T squared() const { return dot(*this); }
  Triple cross(const Triple& b) const {
    return {y * b.z - z * b.y, z * b.x - x * b.z, x * b.y - y * b.x};
  }
  void store(T* out) const { out[0] = x, out[1] = y, out[2] = z; }
};

// A rigid transform: its three axes and its origin, in the parent frame.
template <class T>
struct Rigid {
  Triple<T> x, y, z, origin;
  Triple<T> rotate(const Triple<T>& v) const { return x * v.x + y * v.y + z * v.z; }
  Triple<T> unrotate(const Triple<T>& v) const { return {x.dot(v), y.dot(v), z.dot(v)}; }
  Triple<T> apply(const Triple<T>& p) const { return origin + rotate(p); }
  Rigid operator*(const Rigid& b) const {
    return {rotate(b.x), rotate(b.y), rotate(b.z), apply(b.origin)};
  }
  // This plus s times b, entry by entry, which is in general no longer rigid.
  Rigid plus(const Rigid& b, T s) const {
    return {x + b.x * s, y + b.y * s, z + b.z * s, origin + b.origin * s};
  }
  Rigid inverse() const {
    return {{x.x, y.x, z.x}, {x.y, y.y, z.y}, {x.z, y.z, z.z}, unrotate(origin) * -1.0};
  }
};

typedef Triple<double> Vec;
typedef Triple<Lanes> LaneVec;
typedef Rigid<double> Frame;
typedef Rigid<Lanes> LaneFrame;

inline Vec vec(double x, double y, double z) { return {x, y, z}; }
inline Vec vec_at(const double* p) { return {p[0], p[1], p[2]}; }
inline LaneVec lane_vec(Lanes x, Lanes y, Lanes z) { return {x, y, z}; }
inline LaneVec lane_vec_at(const Lanes* p) { return {p[0], p[1], p[2]}; }
inline LaneVec absolute(const LaneVec& v) {
  return {magnitude(v.x), magnitude(v.y), magnitude(v.z)};
}
inline Frame identity() { return {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 0, 0}}; }

// To and from a row-major 4x4 matrix.
inline Frame frame_at(const double* m) {
  return {{m[0], m[4], m[8]}, {m[1], m[5], m[9]}, {m[2], m[6], m[10]}, {m[3], m[7], m[11]}};
}
inline void store_frame(const Frame& f, double* m) {
  const double rows[16] = {f.x.x, f.y.x, f.z.x, f.origin.x, f.x.y, f.y.y, f.z.y, f.origin.y,
                           f.x.z, f.y.z, f.z.z, f.origin.z, 0.0,   0.0,   0.0,   1.0};
  for (int i = 0; i < 16; ++i) m[i] = rows[i];
}

// Between one value and lanes of them.
inline LaneVec spread_vec(const Vec& v) { return {v.x, v.y, v.z}; }
inline LaneFrame spread_frame(const Frame& f) {
  return {spread_vec(f.x), spread_vec(f.y), spread_vec(f.z), spread_vec(f.origin)};
}
inline Vec vec_in_lane(const LaneVec& v, int i) { return {v.x.v[i], v.y.v[i], v.z.v[i]}; }
inline Frame frame_in_lane(const LaneFrame& f, int i) {
  return {vec_in_lane(f.x, i), vec_in_lane(f.y, i), vec_in_lane(f.z, i), vec_in_lane(f.origin, i)};
}
inline void set_vec_lane(LaneVec& v, int i, const Vec& value) {
  v.x.v[i] = value.x, v.y.v[i] = value.y, v.z.v[i] = value.z;
}
inline void set_frame_lane(LaneFrame& f, int i, const Frame& value) {
  set_vec_lane(f.x, i, value.x), set_vec_lane(f.y, i, value.y);
  set_vec_lane(f.z, i, value.z), set_vec_lane(f.origin, i, value.origin);
}

inline double clamp(double value, double lower, double upper) {
  return value < lower ? lower : (value > upper ? upper : value);
}

inline double monotonic_seconds() {
  timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec + 1e-9 * now.tv_nsec;
}

inline bool has_avx2() {
#if defined(__x86_64__)
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#else
  return false;
#endif
}

}  // namespace ik

// The library's handles, owned, with their errors thrown.
#ifndef SUBSCALE_BENCH_LIBRARY_H
#define SUBSCALE_BENCH_LIBRARY_H

#include <subscale.h>

#include <memory>
#include <stdexcept>
#include <vector>

#include "buffer.h"

// A single Bezier patch of the same degree in every direction.
struct Patch {
  int dimension, degree;
  std::vector<double> points, weights;
};

class Problem {
public:
  Problem() {
    subscale_problem *created = nullptr;
    if (subscale_problem_create(&created) != SUBSCALE_OK) throw std::bad_alloc();
    handle_.reset(created);
  }

  void set_number(const char *key, double value) { check(subscale_problem_set_number(get(), key, value)); }
  void set_word(const char *key, const char *word) { check(subscale_problem_set_word(get(), key, word)); }
  void set_list(const char *key, const std::vector<double> &values) {
    check(subscale_problem_set_list(get(), key, values.size(), values.data()));
  }

  template <double Formula(double x, double y, double z)> void set_function(const char *key, unsigned uses) {
    const auto over_points = [](void *, size_t count, const double *x, const double *y, const double *z,
                                double, double *values) {
      for (size_t i = 0; i < count; i++) values[i] = Formula(x[i], y[i], z[i]);
      return 0;
    };
    check(subscale_problem_set_function(get(), key, over_points, nullptr, uses));
  }

  void set_patch(const Patch &patch) {
    const std::vector<int> degrees(patch.dimension, patch.degree), counts(patch.dimension, patch.degree + 1);
    std::vector<double> open_knots(patch.degree + 1, 0.0);
    open_knots.resize(2 * open_knots.size(), 1.0);
    const std::vector<const double *> knots(patch.dimension, open_knots.data());
    check(subscale_problem_set_patch(get(), patch.dimension, degrees.data(), counts.data(), knots.data(),
                                     patch.points.data(),
                                     patch.weights.empty() ? nullptr : patch.weights.data()));
  }

  // For a solver that is only ever applied.
  void omit_linear_solver() {
    set_word("solver.preconditioner", "none");
    set_number("solver.restart", 1);
  }

  subscale_solver *create_solver() const {
    subscale_solver *created = nullptr;
    check(subscale_solver_create(get(), &created));
    return created;
  }

private:
  subscale_problem *get() const { return handle_.get(); }
  void check(subscale_status status) const {
    if (status != SUBSCALE_OK) throw std::runtime_error(subscale_problem_error(get(), nullptr));
  }

  std::unique_ptr<subscale_problem, void (*)(subscale_problem *)> handle_{nullptr, subscale_problem_destroy};
};

class Solver {
public:
  explicit Solver(const Problem &problem) : handle_(problem.create_solver(), subscale_solver_destroy) {}

  void solve() { check(subscale_solver_solve(get())); }
  void start() { check(subscale_solver_start(get())); }
  void step() { check(subscale_solver_step(get())); }
  void rhs(Vector &b) { check(subscale_solver_rhs(get(), b.data())); }
  void apply(const Vector &u, Vector &out) { check(subscale_solver_apply(get(), u.data(), out.data())); }
  void accept(const Vector &u) { check(subscale_solver_accept(get(), u.data())); }

  double result(const char *name) {
    double value = 0;
    check(subscale_solver_result(get(), name, &value));
    return value;
  }
  size_t unknowns() { return static_cast<size_t>(result("unknowns")); }
  Vector coefficients() {
    Vector u(unknowns());
    check(subscale_solver_coefficients(get(), u.data()));
    return u;
  }

private:
  subscale_solver *get() const { return handle_.get(); }
  void check(subscale_status status) const {
    if (status != SUBSCALE_OK) throw std::runtime_error(subscale_solver_error(get(), nullptr));
  }

  std::unique_ptr<subscale_solver, void (*)(subscale_solver *)> handle_;
};

#endif

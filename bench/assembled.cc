#include "assembled.h"

#include <algorithm>
#include <array>
#include <climits>
#include <string>

namespace {

using Index = std::array<int, 3>;

struct Box {
  Index first, end;

  size_t volume() const { return place({first[0], first[1], end[2]}); }
  size_t place(const Index &at) const {
    size_t place = 0;
    for (int d = 2; d >= 0; d--) place = place * (end[d] - first[d]) + (at[d] - first[d]);
    return place;
  }
  template <typename Visit> void each(Visit visit, int stride = 1) const {
    for (int k = first[2]; k < end[2]; k += stride)
      for (int j = first[1]; j < end[1]; j += stride)
        for (int i = first[0]; i < end[0]; i += stride) visit(Index{i, j, k});
  }
};

struct Grid {
  Box unknowns;
  int degree;

  Box neighbours(const Index &at) const {
    Box box{};
    for (int d = 0; d < 3; d++) {
      box.first[d] = std::max(0, at[d] - degree);
      box.end[d] = std::min(unknowns.end[d], at[d] + degree + 1);
    }
    return box;
  }
};

Grid grid_of(Solver &solver) {
  Grid grid{{{0, 0, 0}, {1, 1, 1}}, static_cast<int>(solver.result("degree"))};
  for (int d = 0; d < solver.result("dimension"); d++)
    grid.unknowns.end[d] =
        static_cast<int>(solver.result(("elements." + std::to_string(d + 1)).c_str())) + grid.degree;
  if (grid.unknowns.volume() != solver.unknowns()) throw std::runtime_error("the splines are not smooth");
  return grid;
}

Assembled pattern_of(const Grid &grid) {
  Assembled matrix;
  matrix.row_starts.reserve(grid.unknowns.volume() + 1);
  matrix.row_starts.push_back(0);
  grid.unknowns.each([&](const Index &row) {
    const size_t end = matrix.row_starts.back() + grid.neighbours(row).volume();
    if (end > INT_MAX) throw std::runtime_error("the matrix has too many entries for 32-bit indices");
    matrix.row_starts.push_back(static_cast<int>(end));
  });
  matrix.values.resize(matrix.row_starts.back());
  matrix.columns.reserve(matrix.row_starts.back());
  grid.unknowns.each([&](const Index &row) {
    grid.neighbours(row).each([&](const Index &column) {
      matrix.columns.push_back(static_cast<int>(grid.unknowns.place(column)));
    });
  });
  return matrix;
}

void copy_column(const Grid &grid, const Index &column, const Vector &image, Assembled &matrix) {
  grid.neighbours(column).each([&](const Index &row) {
    const size_t place = grid.unknowns.place(row);
    matrix.values[matrix.row_starts[place] + grid.neighbours(row).place(column)] = image[place];
  });
}

} // namespace

Assembled assemble(Solver &solver) {
  const Grid grid = grid_of(solver);
  const int period = 2 * grid.degree + 1;
  Assembled matrix = pattern_of(grid);
  Vector probe(solver.unknowns()), image(probe.size());
  const Box colours = grid.neighbours({grid.degree, grid.degree, grid.degree});
  colours.each([&](const Index &colour) {
    const Box rest{colour, grid.unknowns.end};
    rest.each([&](const Index &column) { probe[grid.unknowns.place(column)] = 1; }, period);
    solver.apply(probe, image);
    rest.each([&](const Index &column) { copy_column(grid, column, image, matrix); }, period);
    std::fill(probe.begin(), probe.end(), 0.0);
  });
  return matrix;
}

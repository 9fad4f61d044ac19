#include "precondition/line_matrices.h"

#include <limits.h>
#include <math.h>

#include "base/integers.h"
#include "base/lapack.h"
#include "spline/rule.h"

static bool holds(Span span, int function) {
  return function >= span.first && function < span.first + span.count;
}

Status mass_factor(Cholesky *factor, Span splines, Arena *arena, Error *error) {
  const Axis *axis = splines.axis;
  const Rule rule = rule_gauss(axis->degree + 1);
  *factor = (Cholesky){.size = splines.count, .width = axis->degree};
  const size_t column = factor->width + 1;
  ALLOCATE(arena, factor->lower, column * factor->size);
  TRY(arena_status(arena, error));
  for (int e = 0; e < axis->elements; e++)
    for (int q = 0; q < rule.count; q++) {
      double value[MAX_MODES], slope[MAX_MODES];
      axis_evaluate(axis, e, rule.point[q], value, slope);
      for (int j = 0; j <= axis->degree; j++)
        for (int i = j; i <= axis->degree; i++)
          if (holds(splines, axis->first[e] + i) && holds(splines, axis->first[e] + j))
            factor->lower[(axis->first[e] + j - splines.first) * column + i - j] +=
                rule.weight[q] * axis->sizes[e] * value[i] * value[j];
    }
  if (!banded_cholesky(factor->size, factor->width, factor->lower))
    return REFUSE(error, "grading", "the mesh is too uneven for its mass matrix to be factored");
  for (int j = 0; j < factor->size; j++) factor->lower[j * column] = 1 / factor->lower[j * column];
  return SUBSCALE_OK;
}

/* A matrix and its transpose are built by listing the entries twice: for the shape, then for the values. */
typedef struct {
  RowBand *bands[2];
  Span rows, columns;
} Builder;

typedef void (*Listing)(const Builder *builder);

static void add_entry(const Builder *builder, int row, int column, double value) {
  if (!holds(builder->rows, row) || !holds(builder->columns, column) || value == 0) return;
  const int place[2] = {row - builder->rows.first, column - builder->columns.first};
  for (int t = 0; t < 2; t++) {
    RowBand *band = builder->bands[t];
    int *start = &band->start[place[t]];
    if (band->entries) {
      band->entries[(size_t)place[t] * band->width + place[!t] - *start] += value;
      continue;
    }
    *start = min_int(*start, place[!t]); /* the first entry of a row is listed first */
    band->width = max_int(band->width, place[!t] + 1 - *start);
  }
}

static Status build(const Builder *builder, Listing list, Arena *arena, Error *error) {
  for (int t = 0; t < 2; t++) {
    RowBand *band = builder->bands[t];
    *band = (RowBand){.rows = (t ? builder->columns : builder->rows).count,
                      .columns = (t ? builder->rows : builder->columns).count};
    ALLOCATE(arena, band->start, band->rows);
    TRY(arena_status(arena, error));
    for (int i = 0; i < band->rows; i++) band->start[i] = INT_MAX;
  }
  list(builder);
  for (int t = 0; t < 2; t++) {
    RowBand *band = builder->bands[t];
    for (int i = 0; i < band->rows; i++)
      band->start[i] = min_int(band->start[i], band->columns - band->width);
    ALLOCATE(arena, band->entries, (size_t)band->rows * band->width);
  }
  TRY(arena_status(arena, error));
  list(builder);
  return SUBSCALE_OK;
}

static double offset_in(const Axis *axis, int element, double parameter) {
  return (parameter - axis->edges[element]) / (axis->edges[element + 1] - axis->edges[element]);
}

/* Integrates over the pieces into which the two meshes cut each other. */
static void list_mixed_mass(const Builder *builder) {
  const Axis *hats = builder->rows.axis, *splines = builder->columns.axis;
  const Rule rule = rule_gauss(splines->degree / 2 + 2);
  for (int h = 0, e = 0; h < hats->elements && e < splines->elements;) {
    const double start = fmax(hats->edges[h], splines->edges[e]),
                 end = fmin(hats->edges[h + 1], splines->edges[e + 1]);
    const bool sliver =
        end - start <= 1e-9 * fmin(hats->sizes[h], splines->sizes[e]); /* between lines equal to rounding */
    for (int q = 0; !sliver && q < rule.count; q++) {
      const double parameter = start + rule.point[q] * (end - start), rising = offset_in(hats, h, parameter);
      double value[MAX_MODES], slope[MAX_MODES];
      axis_evaluate(splines, e, offset_in(splines, e, parameter), value, slope);
      for (int i = 0; i < 2; i++)
        for (int j = 0; j <= splines->degree; j++)
          add_entry(builder, h + i, splines->first[e] + j,
                    rule.weight[q] * (end - start) * (i ? rising : 1 - rising) * value[j]);
    }
    h += end == hats->edges[h + 1];
    e += end == splines->edges[e + 1];
  }
}

Status mixed_mass(RowBand *matrix, RowBand *transpose, Span hats, Span splines, Arena *arena, Error *error) {
  return build(&(Builder){{matrix, transpose}, hats, splines}, list_mixed_mass, arena, error);
}

static void list_prolongation(const Builder *builder) {
  const Axis *fine = builder->rows.axis, *coarse = builder->columns.axis;
  for (int node = 0; node < fine->functions; node++) {
    const int element = axis_element_at(coarse, fine->edges[node]);
    const double rising = offset_in(coarse, element, fine->edges[node]);
    add_entry(builder, node, element, 1 - rising);
    add_entry(builder, node, element + 1, rising);
  }
}

Status prolongation(RowBand *matrix, RowBand *transpose, Span fine, Span coarse, Arena *arena, Error *error) {
  return build(&(Builder){{matrix, transpose}, fine, coarse}, list_prolongation, arena, error);
}

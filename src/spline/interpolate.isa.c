#include "spline/interpolate.h"
#include "base/simd.h"

/* Lines taken at once, which share each load of the table. */
enum { GROUP = 4 };

KERNEL void interpolate_lines(LaneShape shape, int lines, const double *rows, double *points) {
  const size_t line_length = (size_t)shape.points * shape.width;
  for (int lane = 0; lane < shape.width; lane += WIDTH)
    for (int q = 0; q < shape.points; q++) {
      const double *table = shape.table + (size_t)q * shape.functions * shape.stride + lane;
      Vec sum[GROUP] = {0};
      for (int i = 0; i < shape.functions; i++) {
        const Vec spline = load(table + i * shape.stride);
        UNROLL
        for (int l = 0; l < lines; l++)
          sum[l] += spline * load(rows + l * shape.pitch + i * shape.shift + lane);
      }
      UNROLL
      for (int l = 0; l < lines; l++) store(points + l * line_length + q * shape.width + lane, sum[l]);
    }
}

KERNEL void integrate_lines(LaneShape shape, int lines, const double *points, double *rows) {
  const size_t line_length = (size_t)shape.points * shape.width;
  for (int i = 0; i < shape.functions; i++)
    for (int lane = 0; lane < shape.width; lane += WIDTH) {
      const double *table = shape.table + i * shape.stride + lane;
      Vec sum[GROUP] = {0};
      for (int q = 0; q < shape.points; q++) {
        const Vec spline = load(table + (size_t)q * shape.functions * shape.stride);
        UNROLL
        for (int l = 0; l < lines; l++)
          sum[l] += spline * load(points + l * line_length + q * shape.width + lane);
      }
      double *row = rows + i * shape.shift + lane;
      UNROLL
      for (int l = 0; l < lines; l++) store(row + l * shape.pitch, load(row + l * shape.pitch) + sum[l]);
    }
}

static void interpolate(const LaneShape *shape, const double *rows, double *points) {
  const size_t line_length = (size_t)shape->points * shape->width, pitch = shape->pitch;
  int line = 0;
  for (; line + GROUP <= shape->lines; line += GROUP)
    interpolate_lines(*shape, GROUP, rows + line * pitch, points + line * line_length);
  for (; line < shape->lines; line++)
    interpolate_lines(*shape, 1, rows + line * pitch, points + line * line_length);
}

static void integrate(const LaneShape *shape, const double *points, double *rows) {
  const size_t line_length = (size_t)shape->points * shape->width, pitch = shape->pitch;
  int line = 0;
  for (; line + GROUP <= shape->lines; line += GROUP)
    integrate_lines(*shape, GROUP, points + line * line_length, rows + line * pitch);
  for (; line < shape->lines; line++)
    integrate_lines(*shape, 1, points + line * line_length, rows + line * pitch);
}

const LaneKernels ISA_NAME(lane_kernels) = {interpolate, integrate};

#include "base/gemm.h"
#include "base/simd.h"

/* The block of C held in registers, in vectors by columns. */
enum { BLOCK_VECTORS = WIDTH == 8 ? 4 : 2, BLOCK_COLUMNS = 4 };

typedef struct {
  const GemmShape *shape;
  const double *const *a, *const *b;
  int count;
  double *c;
} Product;

KERNEL void block(Product product, int row, int column, int vectors, int columns) {
  const GemmShape *shape = product.shape;
  const size_t lda = shape->lda, ldb = shape->ldb, ldc = shape->ldc, b_step = shape->b_step;
  double *c = product.c + row + column * ldc;
  Vec sum[BLOCK_COLUMNS][BLOCK_VECTORS];
  UNROLL
  for (int j = 0; j < columns; j++) {
    UNROLL
    for (int i = 0; i < vectors; i++)
      sum[j][i] = shape->accumulate ? load(c + j * ldc + i * WIDTH) : splat(0);
  }
  for (int term = 0; term < product.count; term++) {
    const double *a = product.a[term] + row, *b = product.b[term] + column * ldb;
    for (int k = shape->k; k > 0; k--, a += lda, b += b_step) {
      UNROLL
      for (int j = 0; j < columns; j++) {
        UNROLL
        for (int i = 0; i < vectors; i++) sum[j][i] += load(a + i * WIDTH) * b[j * ldb];
      }
    }
  }
  UNROLL
  for (int j = 0; j < columns; j++) {
    UNROLL
    for (int i = 0; i < vectors; i++) store(c + j * ldc + i * WIDTH, sum[j][i]);
  }
}

KERNEL void block_row(Product product, int row, int vectors) {
  const int n = product.shape->n;
  int column = 0;
  for (; column + BLOCK_COLUMNS <= n; column += BLOCK_COLUMNS)
    block(product, row, column, vectors, BLOCK_COLUMNS);
  if (n - column == 3) block(product, row, column, vectors, 3);
  if (n - column == 2) block(product, row, column, vectors, 2);
  if (n - column == 1) block(product, row, column, vectors, 1);
}

KERNEL void multiply(Product product) {
  const int m = product.shape->m;
  int row = 0;
  for (; row + BLOCK_VECTORS * WIDTH <= m; row += BLOCK_VECTORS * WIDTH)
    block_row(product, row, BLOCK_VECTORS);
  if (WIDTH < LANES) return; /* m is then a whole number of blocks */
  if (m - row == 3 * WIDTH) block_row(product, row, 3);
  if (m - row == 2 * WIDTH) block_row(product, row, 2);
  if (m - row == WIDTH) block_row(product, row, 1);
}

static void sum(const GemmShape *shape, const double *const *a, const double *const *b, int count,
                double *c) {
  const GemmShape copy = *shape;
  multiply((Product){&copy, a, b, count, c});
}

static void repeat(const GemmShape *shape, const double *a, const double *b, size_t count, double *c) {
  const GemmShape copy = *shape;
  for (size_t i = 0; i < count; i++, a += copy.lda * copy.k, c += copy.ldc * copy.n)
    multiply((Product){&copy, &a, &b, 1, c});
}

const GemmKernels ISA_NAME(gemm_kernels) = {sum, repeat};

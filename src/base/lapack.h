/* The LAPACK routines of the solver, column-major. Each runs on one thread, so that its rounding does not
 * depend on the thread count. The factorisations return false for a matrix that they find singular. */
#ifndef SUBSCALE_BASE_LAPACK_H
#define SUBSCALE_BASE_LAPACK_H

#include <stdbool.h>
#include <stddef.h>

/* dgetrf; pivots count from 1. */
bool dense_lu(int n, double *matrix, int *pivots);
/* dpbtrf on the lower band: entry (i, j) at band[j (width + 1) + i - j]. */
bool banded_cholesky(int n, int width, double *band);
/* dgbtrf and dgbtrs: entry (i, j) at band[j (3 width + 1) + 2 width + i - j]. */
bool banded_lu(int n, int width, double *band, int *pivots);
void banded_solve(int n, int width, const double *band, const int *pivots, double *x);

/* dgetrs, on columns that start `stride` apart. */
void dense_lu_solve(int n, const double *lu, const int *pivots, int columns, double *b, int stride);
/* C += factor A B for an m by n C, or with A transposed. */
void dense_product(bool transposed, int m, int n, int k, double factor, const double *a, int a_stride,
                   const double *b, int b_stride, double *c, int c_stride);
/* With norm = L L^T, replaces the matrix by L^-1 matrix L^-T. False unless the norm is positive definite. */
bool dense_normalise(int n, double *matrix, double *norm);

/* These destroy the matrix, need dense_scratch(n) doubles, and give NaN if the iteration fails. */
static inline size_t dense_scratch(int n) {
  return 80 * (size_t)n + 4200;
}
double dense_largest_symmetric_eigenvalue(int n, double *matrix, double *scratch);
double dense_least_singular_value(int n, double *matrix, double *scratch);
double dense_largest_real_part(int n, double *matrix, double *scratch);

#endif

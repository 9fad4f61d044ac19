#include "base/lapack.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <omp.h>

/* The OpenMP build of OpenBLAS asks the calling thread's setting, which is put back afterwards. */
static int go_serial(void) {
  const int threads = omp_get_max_threads();
  omp_set_num_threads(1);
  return threads;
}

static bool finish(int threads, lapack_int info) {
  omp_set_num_threads(threads);
  return info == 0;
}

bool dense_lu(int n, double *matrix, int *pivots) {
  const int threads = go_serial();
  return finish(threads, LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, matrix, n, pivots));
}

bool banded_cholesky(int n, int width, double *band) {
  const int threads = go_serial();
  return finish(threads, LAPACKE_dpbtrf_work(LAPACK_COL_MAJOR, 'L', n, width, band, width + 1));
}

bool banded_lu(int n, int width, double *band, int *pivots) {
  const int threads = go_serial();
  return finish(threads,
                LAPACKE_dgbtrf_work(LAPACK_COL_MAJOR, n, n, width, width, band, 3 * width + 1, pivots));
}

void banded_solve(int n, int width, const double *band, const int *pivots, double *x) {
  const int threads = go_serial();
  finish(threads,
         LAPACKE_dgbtrs_work(LAPACK_COL_MAJOR, 'N', n, width, width, 1, band, 3 * width + 1, pivots, x, n));
}

void dense_lu_solve(int n, const double *lu, const int *pivots, int columns, double *b, int stride) {
  const int threads = go_serial();
  finish(threads, LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', n, columns, lu, n, pivots, b, stride));
}

void dense_product(bool transposed, int m, int n, int k, double factor, const double *a, int a_stride,
                   const double *b, int b_stride, double *c, int c_stride) {
  const int threads = go_serial();
  cblas_dgemm(CblasColMajor, transposed ? CblasTrans : CblasNoTrans, CblasNoTrans, m, n, k, factor, a,
              a_stride, b, b_stride, 1, c, c_stride);
  finish(threads, 0);
}

bool dense_normalise(int n, double *matrix, double *norm) {
  const int threads = go_serial();
  const lapack_int info = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, norm, n);
  if (info == 0) {
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, n, n, 1, norm, n, matrix,
                n);
    cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, n, n, 1, norm, n, matrix, n);
  }
  return finish(threads, info);
}

/* The scratch starts with up to 2 n results, and the rest is LAPACK's. */
static lapack_int spare(int n) {
  return (lapack_int)dense_scratch(n) - 2 * n;
}

double dense_largest_symmetric_eigenvalue(int n, double *matrix, double *scratch) {
  const int threads = go_serial();
  const lapack_int info =
      LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'N', 'L', n, matrix, n, scratch, scratch + 2 * n, spare(n));
  return finish(threads, info) ? scratch[n - 1] : NAN;
}

double dense_least_singular_value(int n, double *matrix, double *scratch) {
  const int threads = go_serial();
  const lapack_int info = LAPACKE_dgesvd_work(LAPACK_COL_MAJOR, 'N', 'N', n, n, matrix, n, scratch, NULL, 1,
                                              NULL, 1, scratch + 2 * n, spare(n));
  return finish(threads, info) ? scratch[n - 1] : NAN;
}

double dense_largest_real_part(int n, double *matrix, double *scratch) {
  const int threads = go_serial();
  const lapack_int info = LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', 'N', n, matrix, n, scratch, scratch + n,
                                             NULL, 1, NULL, 1, scratch + 2 * n, spare(n));
  double largest = scratch[0];
  for (int i = 1; i < n; i++) largest = fmax(largest, scratch[i]);
  return finish(threads, info) ? largest : NAN;
}

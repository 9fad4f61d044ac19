#include "base/lapack.h"

#include <lapacke.h>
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

/* The LAPACK routines of the solver, column-major. Each runs on one thread, so that its rounding does not
 * depend on the thread count. The factorisations return false for a matrix that they find singular. */
#ifndef SUBSCALE_BASE_LAPACK_H
#define SUBSCALE_BASE_LAPACK_H

#include <stdbool.h>

/* dgetrf; pivots count from 1. */
bool dense_lu(int n, double *matrix, int *pivots);
/* dpbtrf on the lower band: entry (i, j) at band[j (width + 1) + i - j]. */
bool banded_cholesky(int n, int width, double *band);
/* dgbtrf and dgbtrs: entry (i, j) at band[j (3 width + 1) + 2 width + i - j]. */
bool banded_lu(int n, int width, double *band, int *pivots);
void banded_solve(int n, int width, const double *band, const int *pivots, double *x);

#endif

#include "base/gemm.h"

#ifdef SUBSCALE_HAVE_XSMM
#include <libxsmm.h>

/* LIBXSMM has one target for the whole process, so it serves only a run that uses that target. */
static GemmJit compile(const GemmShape *shape, Isa isa) {
  if (isa != isa_best() || isa == ISA_GENERIC || shape->b_step != 1) return NULL;
  const libxsmm_blasint lda = (libxsmm_blasint)shape->lda, ldb = (libxsmm_blasint)shape->ldb,
                        ldc = (libxsmm_blasint)shape->ldc;
  const double alpha = 1, beta = shape->accumulate;
  const int flags = LIBXSMM_GEMM_FLAG_NONE, prefetch = LIBXSMM_GEMM_PREFETCH_NONE;
  return libxsmm_dmmdispatch_reducebatch_addr(shape->m, shape->n, shape->k, &lda, &ldb, &ldc, &alpha, &beta,
                                              &flags, &prefetch);
}
#else
static GemmJit compile(const GemmShape *shape, Isa isa) {
  (void)shape, (void)isa;
  return NULL;
}
#endif

Gemm gemm_plan(GemmShape shape, Isa isa) {
  return (Gemm){shape, compile(&shape, isa), ISA_SELECT(gemm_kernels, isa)};
}

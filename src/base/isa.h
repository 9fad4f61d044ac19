/* Instruction sets. A file named *.isa.c is compiled once for each and exports one table of kernels. */
#ifndef SUBSCALE_BASE_ISA_H
#define SUBSCALE_BASE_ISA_H

#include <stdbool.h>

/* In the order of the words of the key `isa`. */
typedef enum { ISA_AUTO, ISA_AVX512, ISA_AVX2, ISA_GENERIC } Isa;

/* Data is interleaved this many elements wide on every instruction set: one cache line of doubles. */
enum { LANES = 8 };

Isa isa_best(void);
bool isa_supported(Isa isa);
const char *isa_name(Isa isa);
/* Whether a line fetched as used-once waits in the second-level cache, as on AMD, or only in the first. */
bool isa_keeps_transient_lines(void);

#if defined(__x86_64__)
#define ISA_DECLARE(Type, name) extern const Type name##_avx512, name##_avx2, name##_generic
#define ISA_SELECT(name, isa)                                                                                \
  ((isa) == ISA_AVX512 ? &name##_avx512 : (isa) == ISA_AVX2 ? &name##_avx2 : &name##_generic)
#else
#define ISA_DECLARE(Type, name) extern const Type name##_generic
#define ISA_SELECT(name, isa) ((void)(isa), &name##_generic)
#endif

#endif

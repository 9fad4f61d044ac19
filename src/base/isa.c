#include "base/isa.h"

Isa isa_best(void) {
#if defined(__x86_64__)
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return ISA_GENERIC;
  const bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                    __builtin_cpu_supports("avx512vl");
  return wide ? ISA_AVX512 : ISA_AVX2;
#else
  return ISA_GENERIC;
#endif
}

bool isa_keeps_transient_lines(void) {
#if defined(__x86_64__)
  return __builtin_cpu_is("amd");
#else
  return false;
#endif
}

bool isa_supported(Isa isa) {
  return isa >= isa_best();
}

const char *isa_name(Isa isa) {
  static const char *const names[] = {"auto", "avx512", "avx2", "generic"};
  return names[isa];
}

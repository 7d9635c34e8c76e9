// Asks the CPU and the operating system which kernels can run.
#include <cstdlib>

#include "check.hpp"
#include "kernels/kernel.hpp"
#include "poolsieve/design.hpp"

#ifdef POOLSIEVE_X86
#ifdef _MSC_VER
#include <intrin.h>
#else
#include <cpuid.h>
#endif
#include <immintrin.h>
#endif

namespace poolsieve {
namespace detail {
namespace {

#ifdef POOLSIEVE_X86
struct Registers {
  unsigned eax = 0, ebx = 0, ecx = 0, edx = 0;
};

Registers cpuid(unsigned leaf) {
#ifdef _MSC_VER
  std::array<int, 4> raw{};
  __cpuidex(raw.data(), static_cast<int>(leaf), 0);
  const auto at = [&](std::size_t index) { return static_cast<unsigned>(raw[index]); };
  return {at(0), at(1), at(2), at(3)};
#else
  Registers out;
  __cpuid_count(leaf, 0, out.eax, out.ebx, out.ecx, out.edx);
  return out;
#endif
}

/// The register files that the operating system saves when it switches threads.
POOLSIEVE_COMPILE_FOR("xsave") Word saved_registers() { return static_cast<Word>(_xgetbv(0)); }

bool has(Word value, Word bits) { return (value & bits) == bits; }

void add_x86_kernels(std::vector<Kernel>& found) {
  constexpr Word kPopcntOsxsaveAvx = 1U << 23U | 1U << 27U | 1U << 28U;
  constexpr Word kAvx2 = 1U << 5U;
  constexpr Word kAvx512FAndBw = 1U << 16U | 1U << 30U;
  constexpr Word kVpopcntdq = 1U << 14U;
  constexpr Word kYmmSaved = 0x06;
  constexpr Word kZmmSaved = 0xe6;
  if (cpuid(0).eax < 7 || !has(cpuid(1).ecx, kPopcntOsxsaveAvx)) return;
  const Registers extended = cpuid(7);
  if (!has(saved_registers(), kYmmSaved) || !has(extended.ebx, kAvx2)) return;
  if (has(saved_registers(), kZmmSaved) && has(extended.ebx, kAvx512FAndBw)) {
    if (has(extended.ecx, kVpopcntdq)) found.push_back(avx512_kernel());
    found.push_back(avx512bw_kernel());
  }
  found.push_back(avx2_kernel());
}
#endif

std::vector<Kernel> detect() {
  std::vector<Kernel> found;
#ifdef POOLSIEVE_X86
  add_x86_kernels(found);
#endif
#ifdef POOLSIEVE_NEON
  found.push_back(neon_kernel());
#endif
  found.push_back(portable_kernel());
  return found;
}

const Kernel& choose() {
  const char* const name = std::getenv("POOLSIEVE_KERNEL");
  return name == nullptr || *name == '\0' ? available_kernels().front() : find_kernel(name);
}

}  // namespace

const std::vector<Kernel>& available_kernels() {
  static const std::vector<Kernel> found = detect();
  return found;
}

const Kernel& find_kernel(const std::string& name) {
  std::string names;
  for (const Kernel& each : available_kernels()) {
    if (name == each.name) return each;
    names += text(names.empty() ? "" : ", ", each.name);
  }
  fail("this CPU has no kernel '", name, "'; unset POOLSIEVE_KERNEL, or set it to one of ", names);
}

const Kernel& default_kernel() {
  static const Kernel& chosen = choose();
  return chosen;
}

}  // namespace detail

std::string kernel() { return detail::default_kernel().name; }

std::vector<std::string> kernels() {
  std::vector<std::string> names;
  for (const detail::Kernel& each : detail::available_kernels()) names.emplace_back(each.name);
  return names;
}

}  // namespace poolsieve

// Wine 8 lacks this DLL, from which Rust programs such as python-calamine take random bytes.
#include <windows.h>

BOOLEAN WINAPI SystemFunction036(void* buffer, ULONG length);  // RtlGenRandom, in advapi32.

__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE* buffer, SIZE_T length) {
  return SystemFunction036(buffer, (ULONG)length);
}

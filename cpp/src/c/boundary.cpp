#include "c/boundary.hpp"

#include <cstdio>

#include "c/handles.hpp"

poolsieve_status poolsieve::c::report(poolsieve_status status, const char* message,
                                      poolsieve_error* error) noexcept {
  if (error != nullptr) std::snprintf(error->message, sizeof error->message, "%s", message);
  return status;
}

const char* poolsieve_version() { return poolsieve::version(); }

void poolsieve_free(void* handle) { delete static_cast<poolsieve::c::Handle*>(handle); }

#include "poolsieve/types.hpp"

namespace poolsieve {

const char* version() noexcept { return POOLSIEVE_VERSION; }

}  // namespace poolsieve

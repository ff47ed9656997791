// Records made by hand, for the tests of stages behind the framer.
#pragma once

#include "dissectors/record/record.hpp"

namespace rtuscope {

Record request_record(std::uint64_t n, Bytes bytes);

// The reply that follows `request` at once.
Record reply_record(const Record& request, Bytes bytes);

}  // namespace rtuscope

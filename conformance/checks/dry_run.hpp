// The frames that a run would send, found by making that run against a simulated device.
#pragma once

#include "conformance/checks/run.hpp"

namespace rtuscope {

// The device conforms, holds its typical values, and has the base and order that were given.
ConformReport rehearse(const ConformOptions& options, const MasterOptions& master_options);

}  // namespace rtuscope

// `rtuscope devices import` and `rtuscope devices draft`: each prints a new map.
#pragma once

#include "cli/arguments.hpp"

namespace rtuscope {

Options import_options();
Options draft_options();

// The first operand is the word "import" or "draft".
Exit run_import(const Arguments& arguments);
Exit run_draft(const Arguments& arguments);

}  // namespace rtuscope

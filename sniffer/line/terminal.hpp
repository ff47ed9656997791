// What the program's standard streams are connected to.
#pragma once

#include <optional>

namespace rtuscope {

bool stdin_is_terminal();
bool stdout_is_terminal();
bool stderr_is_terminal();

// In columns, of standard output or else standard error; nothing if neither is a terminal.
std::optional<int> terminal_width();

}  // namespace rtuscope

// The options that say what is on a bus, how to read a capture, and where to write one.
#pragma once

#include "cli/line_options.hpp"
#include "sniffer/files/capture.hpp"
#include "sniffer/session/interpreter.hpp"

namespace rtuscope {

Options bus_options();      // The line settings, --device and --echo.
Options reading_options();  // How to read a file.
Options write_options();    // --write and --force.

BusOptions parse_bus_options(const Arguments& arguments);
ReadOptions parse_reading_options(const Arguments& arguments);

// The path that an option such as --write names. Throws an Error if that is one of the inputs.
std::optional<std::string> output_path(const Arguments& arguments, std::string_view option);

// Prints a message that is no result, on standard error.
void tell(std::string_view message);

}  // namespace rtuscope

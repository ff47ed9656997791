// Runs capture files through the stages.
#pragma once

#include "sniffer/files/capture.hpp"
#include "sniffer/session/interpreter.hpp"

namespace rtuscope {

// Throws an Error for the first path that is a port or is missing, so that no output is begun.
void check_capture_paths(const std::vector<std::string>& paths);

// Several files are one capture, in the order given. "-" is standard input.
void replay(const std::vector<std::string>& paths, const ReadOptions& reading,
            const BusOptions& bus, Observer& observer);

}  // namespace rtuscope

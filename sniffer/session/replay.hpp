// Runs capture files through the stages.
#pragma once

#include "sniffer/files/capture.hpp"
#include "sniffer/session/interpreter.hpp"

namespace rtuscope {

// Throws an Error for the first path that is a port or is missing, so that no output is begun.
void check_capture_paths(const std::vector<std::string>& paths);

struct ReplayProgress {
  std::string_view name;        // Of the file being read.
  std::optional<double> share;  // Of all the files, from 0 to 1; unknown for a pipe.
};

using ProgressHook = std::function<void(const ReplayProgress&)>;

// Several files are one capture, in the order given. "-" is standard input.
void replay(const std::vector<std::string>& paths, const ReadOptions& reading,
            const BusOptions& bus, Observer& observer, const ProgressHook& progress = {});

// One capture that is in memory.
void replay_bytes(ByteView file, const ReadOptions& reading, const BusOptions& bus,
                  Observer& observer);

}  // namespace rtuscope

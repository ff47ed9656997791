// A first look at the head of a capture, so that its first frames are read as well as its last.
#pragma once

#include "sniffer/files/capture.hpp"
#include "sniffer/session/interpreter.hpp"

namespace rtuscope {

// What the head teaches about the adapter, the echo, the master's time-out and the baud rate.
PipelineOptions survey(ByteView head, const ReadOptions& reading, const BusOptions& bus);

}  // namespace rtuscope

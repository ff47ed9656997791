// --baud auto: finds a live bus's line settings by listening only.
#pragma once

#include "sniffer/line/listener.hpp"
#include "sniffer/session/baud_search.hpp"
#include "sniffer/session/interpreter.hpp"

namespace rtuscope {

struct FoundLine {
  LineSettings settings;
  std::vector<HeardRead> heard;  // What came at that rate during the search.
};

// Throws an Error if `line` asks for a search on a port whose rate cannot be set. Opens nothing.
void check_auto_baud(const std::vector<std::string>& ports, const LineChoice& line);

// Leaves the listener at the settings found. Throws an Error, with the cure, if there are none by
// `end` or by a stop request.
FoundLine find_line(Listener& listener, const LineChoice& given, std::optional<Time> end,
                    Observer& observer);

}  // namespace rtuscope

// The options that describe a line, drive a port and end a live run.
#pragma once

#include "cli/arguments.hpp"
#include "sniffer/line/port.hpp"

namespace rtuscope {

Options line_options();         // --baud, --parity, --stop-bits
Options port_options();         // --rts, --dtr, for commands that only listen
Options active_port_options();  // The same for commands that send.
Options duration_options();     // --duration

// The line settings that the user gave.
struct LineChoice {
  std::optional<int> baud;
  std::optional<Parity> parity;
  std::optional<int> stop_bits;
  bool auto_baud = false;  // Then `baud` is empty.

  bool any() const { return baud || parity || stop_bits || auto_baud; }

  // `base`, which is a file's own settings or the defaults, overruled by what was given.
  LineSettings over(const LineSettings& base = {}) const {
    return {baud.value_or(base.baud), parity.value_or(base.parity),
            stop_bits.value_or(base.stop_bits)};
  }
};

LineChoice parse_line_options(const Arguments& arguments);

// These two include the line settings, with the default rate for `--baud auto`.
PortOptions parse_port_options(const Arguments& arguments);
PortOptions parse_active_port_options(const Arguments& arguments);

std::optional<Duration> parse_duration(const Arguments& arguments);

}  // namespace rtuscope

// rtuscope decode: list the frames of a capture.
#include "cli/bus_options.hpp"
#include "cli/commands.hpp"
#include "cli/output/record_output.hpp"
#include "sniffer/session/replay.hpp"

namespace rtuscope {
namespace {

Exit run_decode(const Arguments& arguments) {
  const BusOptions bus = parse_bus_options(arguments);
  const ReadOptions reading = parse_reading_options(arguments);
  check_capture_paths(arguments.operands);
  RecordOutput output(arguments, RecordOutput::Keep::selection);
  replay(arguments.operands, reading, bus, output);
  output.finish();
  return Exit::ok;
}

}  // namespace

Command decode_command() {
  return {"decode",
          "FILE...",
          1,
          SIZE_MAX,
          "List the frames of a capture; - is standard input",
          join({bus_options(), listing_options(), write_options(), reading_options()}),
          {"rtuscope decode bus.pcapng", "rtuscope decode other.pcap -d 1=ipl144 --format csv",
           "rtuscope decode bus.pcapng --unit 3 --errors -w faults.pcapng"},
          run_decode};
}

}  // namespace rtuscope

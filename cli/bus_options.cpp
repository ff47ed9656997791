#include "cli/bus_options.hpp"

#include <cstdio>

#include "dissectors/text/words.hpp"
#include "sniffer/line/file.hpp"

namespace rtuscope {

Options bus_options() {
  return join({line_options(),
               {{"device,d", "UNIT=MODEL",
                 "Decode this unit with a built-in map (see 'rtuscope devices') or a map file, as "
                 "in 1=ipl144 or 2=lcc,base=1000. Repeatable"},
                {"echo", "auto|yes|no", "Whether requests come back on the line (default auto)"}}});
}

Options reading_options() {
  return {{"input-format", "NAME", "Read the file as this format, whatever it looks like"},
          {"explain", "", "For a text log, tell how each line was read"}};
}

Options write_options() {
  return {{"write,w", "FILE", "Also write a pcapng capture; - is standard output"},
          {"force", "", "Overwrite an output file that exists"}};
}

BusOptions parse_bus_options(const Arguments& arguments) {
  return {.line = parse_line_options(arguments),
          .echo = static_cast<EchoMode>(arguments.choice("echo", {"auto", "yes", "no"})),
          .devices = parse_assignments(arguments.all("device"))};
}

ReadOptions parse_reading_options(const Arguments& arguments) {
  return {.format = arguments.text("input-format").value_or(""),
          .line = parse_line_options(arguments),
          .explain = arguments.has("explain")};
}

std::optional<std::string> output_path(const Arguments& arguments, std::string_view option) {
  auto path = arguments.text(option);
  if (!path) return std::nullopt;
  std::vector<std::string> inputs = arguments.operands;
  for (const char* naming_a_map : {"device", "new-device"}) {
    for (const std::string& spec : arguments.all(naming_a_map)) {
      const std::string model = spec.substr(0, spec.find(','));
      inputs.insert(inputs.end(), {model, model.substr(model.find('=') + 1)});
    }
  }
  for (const std::string& input : inputs) {
    if (same_file(input, *path)) {
      throw Error("--{} {} would overwrite an input; choose another name", option, *path);
    }
  }
  return path;
}

void tell(std::string_view message) {
  std::fprintf(stderr, "rtuscope: %s\n", printable(message).c_str());
}

}  // namespace rtuscope

#include "cli/bus_options.hpp"

#include <cstdio>

#include "dissectors/text/error.hpp"
#include "dissectors/text/words.hpp"
#include "sniffer/line/file.hpp"

namespace rtuscope {
namespace {

std::vector<std::string> one_or_two_words(const Arguments& arguments, std::string_view option) {
  const auto list = arguments.text(option);
  if (!list) return {};
  const auto words = split(*list, ',');
  if (words.empty() || words.size() > 2) {
    throw Error("--{} takes one value, or two with a comma between them, not '{}'", option, *list);
  }
  return {words.begin(), words.end()};
}

std::vector<bool> parse_logic_polarities(const Arguments& arguments) {
  const auto words = one_or_two_words(arguments, "polarity");
  std::vector<bool> inverted;
  for (const std::string& given : words) {
    const std::string word = lower_case(given);
    if (word == "auto" && words.size() == 1) break;
    if (word != "normal" && word != "inverted") {
      throw Error("--polarity takes normal or inverted, or auto alone, not '{}'", given);
    }
    inverted.push_back(word == "inverted");
  }
  return inverted;
}

}  // namespace

Options bus_options() {
  return join({line_options(),
               {{"device,d", "UNIT=MODEL",
                 "Decode this unit with a built-in map (see 'rtuscope devices') or a map file, as "
                 "in 1=ipl144 or 2=lcc,base=1000. Repeatable"},
                {"echo", "auto|yes|no", "Whether requests come back on the line (default auto)"}}});
}

Options reading_options() {
  return {{"input-format", "NAME", "Read the file as this format, whatever it looks like"},
          {"explain", "", "For a text log, tell how each line was read"},
          {"channels", "NAME[,NAME]",
           "For a logic capture, the data channel, or the master's and the devices'"},
          {"polarity", "auto|normal|inverted",
           "For a logic capture, whether the line idles high (normal) or low; a list gives one for "
           "each channel"}};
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
          .explain = arguments.has("explain"),
          .channels = one_or_two_words(arguments, "channels"),
          .inverted = parse_logic_polarities(arguments)};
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

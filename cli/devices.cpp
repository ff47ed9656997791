// `rtuscope devices`: lists the built-in maps, or shows and checks one.
#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/output/maps.hpp"
#include "dissectors/text/error.hpp"

namespace rtuscope {
namespace {

Exit run_devices(const Arguments& arguments) {
  const bool json = arguments.choice("format", {"text", "json"}) == 1;
  if (arguments.operands.empty()) {
    if (arguments.has("source"))
      throw Error("--source needs a model; see 'rtuscope devices' for the models");
    std::vector<Assignment> models;
    for (const BuiltInMap& map : built_in_maps()) models.push_back(parse_model(map.name));
    fmt::print("{}", json ? map_list_json(models) : map_list_text(models));
    return Exit::ok;
  }
  const Assignment model = parse_model(arguments.operands[0]);
  if (arguments.has("source")) {
    fmt::print("{}", model.map_text.empty() ? find_built_in(model.model)->text : model.map_text);
  } else {
    fmt::print("{}", json ? map_json(model) : map_text(model));
  }
  return Exit::ok;
}

}  // namespace

Command devices_command() {
  return {.name = "devices",
          .operands = "[MODEL|FILE]",
          .most_operands = 1,
          .summary = "List the device maps, or show and check one",
          .options = {{"format", "FORMAT", "text (default) or json"},
                      {"source", "", "Print the map's TOML, as a start for one of your own"}},
          .examples = {"rtuscope devices", "rtuscope devices lcc,base=1000",
                       "rtuscope devices examples/energy_meter.toml"},
          .run = run_devices};
}

}  // namespace rtuscope

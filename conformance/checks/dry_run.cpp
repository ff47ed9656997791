#include "conformance/checks/dry_run.hpp"

#include "conformance/simulator/simulated_wire.hpp"

namespace rtuscope {
namespace {

// A device that has the named registers, or else register 0.
Assignment stand_in_for(const ConformOptions& options) {
  auto map = std::make_shared<DeviceMap>();
  map->functions = {function_code::read_holding, function_code::read_input};
  map->exceptions = {1, 2, 3};
  map->highest_unit = 255;
  for (const NamedRegisters& named : options.registers) {
    const std::uint8_t function =
        named.function == 0 ? function_code::read_holding : named.function;
    if (!map->supports(function)) map->functions.push_back(function);
    map->reserved.push_back({.table = map->table_of(function), .range = named.range});
  }
  if (map->reserved.empty()) map->reserved.push_back({.range = {0, 1}});
  return {.unit = options.device.unit, .map = map};
}

}  // namespace

ConformReport rehearse(const ConformOptions& options, const MasterOptions& master_options) {
  ConformOptions rehearsal = options;
  // The polling at the end only repeats the first read.
  rehearsal.duration.reset();
  rehearsal.rehearsal = true;
  SimulatedWire wire(
      Scenario{.devices = {options.device.map ? options.device : stand_in_for(options)},
               .line = master_options.line});
  Master master(wire, {.line = master_options.line,
                       .timeout = conform_timeout(options.device, master_options.line)});
  return run_conformance(master, rehearsal);
}

}  // namespace rtuscope

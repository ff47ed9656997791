#include "sniffer/diagnosis/diagnosis.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "dissectors/text/words.hpp"

namespace rtuscope {
namespace {

bool is_fault_finding(const Finding& finding) {
  return finding.severity != Severity::info;
}

}  // namespace

bool Diagnosis::at_fault() const {
  return std::ranges::any_of(findings, is_fault_finding);
}

std::string Diagnosis::verdict() const {
  if (bus.records == 0) return "No traffic: nothing can be said about this bus.";
  const auto first = std::ranges::find_if(findings, is_fault_finding);
  if (first == findings.end()) {
    return fmt::format("No fault found in {} of {}.", counted(bus.frames, "frame"),
                       counted(units.size(), "unit"));
  }
  const auto faults = std::ranges::count_if(findings, is_fault_finding);
  return fmt::format("{} found{}: {}{}.", counted(faults, "fault"),
                     faults > 1 ? "; the likeliest cause" : "", first->id,
                     first->unit ? fmt::format(" at unit {}", *first->unit) : "");
}

}  // namespace rtuscope

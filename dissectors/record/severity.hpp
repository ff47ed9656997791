// How much a finding or a difference matters.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace rtuscope {

enum class Severity : std::uint8_t { info, warning, error };

constexpr std::string_view severity_name(Severity severity) {
  constexpr std::array<std::string_view, 3> names{"info", "warning", "error"};
  return names[static_cast<std::size_t>(severity)];
}

}  // namespace rtuscope

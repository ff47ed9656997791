// Words and numbers as users type them, and text that is safe to show.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rtuscope {

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);

// The trimmed, non-empty parts between separators.
std::vector<std::string_view> split(std::string_view text, char separator);

// A whole number, decimal or with 0x.
std::optional<std::int64_t> parse_integer(std::string_view text);

// A finite number, with a decimal point or a decimal comma.
std::optional<double> parse_number(std::string_view text);

// Valid UTF-8 that cannot steer a terminal: control characters and stray bytes become \xNN.
std::string printable(std::string_view text);

// "1 reply", "2 replies". The plural defaults to the singular with an s.
std::string counted(std::uint64_t count, std::string_view singular, std::string_view plural = {});

}  // namespace rtuscope

// Classes of ASCII characters, whatever the locale.
#pragma once

namespace rtuscope {

constexpr bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

constexpr bool is_letter(char c) {
  return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

constexpr bool is_word(char c) {
  return is_digit(c) || is_letter(c) || c == '_';
}

constexpr bool is_blank(char c) {
  return c == ' ' || c == '\t';
}

}  // namespace rtuscope

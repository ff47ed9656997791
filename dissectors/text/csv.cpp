#include "dissectors/text/csv.hpp"

#include <algorithm>
#include <array>

#include "dissectors/text/error.hpp"

namespace rtuscope {

char likeliest_separator(std::string_view header) {
  std::string outside;
  bool quoted = false;
  for (const char c : header) {
    if (c == '"') quoted = !quoted;
    if (!quoted) outside += c;
  }
  return std::ranges::max(std::array{'\t', ';', ','}, {},
                          [&](char c) { return std::ranges::count(outside, c); });
}

bool CsvSplitter::feed(std::string_view line) {
  if (quoted_) {
    row_.back() += '\n';
  } else {
    row_.assign(1, {});
    size_ = 0;
  }
  size_ += line.size() + 1;
  if (size_ > longest_row + 1) {
    throw Error("the row is longer than {} bytes; look for a quote that is not closed",
                longest_row);
  }
  constexpr std::string_view blanks = " \t\r\n";
  for (std::size_t at = 0; at < line.size(); ++at) {
    const char c = line[at];
    if (quoted_ && line.substr(at).starts_with("\"\"")) {
      row_.back() += line[at++];
    } else if (c == '"' && (quoted_ || row_.back().find_first_not_of(blanks) == line.npos)) {
      quoted_ = !quoted_;  // Later in a cell, a quote is text: 2" pipe.
    } else if (c == separator_ && !quoted_) {
      row_.emplace_back();
    } else {
      row_.back() += c;
    }
  }
  if (quoted_) return false;
  for (std::string& cell : row_) {
    cell.erase(cell.find_last_not_of(blanks) + 1);
    cell.erase(0, cell.find_first_not_of(blanks));
  }
  while (!row_.empty() && row_.back().empty()) row_.pop_back();
  return true;
}

}  // namespace rtuscope

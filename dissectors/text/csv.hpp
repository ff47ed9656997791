// Splits comma-, semicolon- or tab-separated text into rows, a line at a time.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rtuscope {

using CsvRow = std::vector<std::string>;

// Whichever of comma, semicolon and tab is most often outside quotes in a header line.
char likeliest_separator(std::string_view header);

class CsvSplitter {
 public:
  static constexpr std::size_t longest_row = 65536;

  explicit CsvSplitter(char separator) : separator_(separator) {}

  // Takes a line without its end. False if a quoted cell goes on in the next line.
  // Throws an Error, which names no place, for a row of more than `longest_row` bytes.
  bool feed(std::string_view line);

  // The row that feed() completed: cells unquoted and trimmed, without the empty ones at the end.
  const CsvRow& row() const { return row_; }

  // True at the end of a file means that a quote was never closed.
  bool in_quotes() const { return quoted_; }

 private:
  char separator_;
  bool quoted_ = false;
  std::size_t size_ = 0;
  CsvRow row_;
};

}  // namespace rtuscope

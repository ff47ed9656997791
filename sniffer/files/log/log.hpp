// The reader of text logs and hex dumps, for the list of capture formats. See docs/logs.md.
#pragma once

#include <functional>

#include "sniffer/files/capture.hpp"

namespace rtuscope {

inline constexpr std::size_t longest_log_line = 1 << 20;

bool is_text(ByteView head);
void read_log(Input& input, const ReadOptions& options, CaptureSink& sink);

// The head of a file as UTF-8.
std::string head_text(ByteView head);

// Calls `on_line` with each line as UTF-8, and `on_wait` whenever the input has no more at hand.
void for_each_line(Input& input, const std::function<void(std::string_view)>& on_line,
                   const std::function<void()>& on_wait = {});

}  // namespace rtuscope

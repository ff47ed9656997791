#include "cli/output/record_output.hpp"

#include "cli/bus_options.hpp"
#include "dissectors/text/words.hpp"
#include "sniffer/line/terminal.hpp"

namespace rtuscope {

RecordOutput::RecordOutput(const Arguments& arguments, Keep keep)
    : keep_(keep), listing_(parse_listing_options(arguments)) {
  const auto path = output_path(arguments, "write");
  if (!path) return;
  listed_ = *path != "-";
  if (!listed_ && stdout_is_terminal()) {
    throw Error("-w - would write a binary capture to the terminal; pipe it, or name a file");
  }
  writer_.emplace(*path, arguments.has("force"));
}

void RecordOutput::on_record(const Record& record, const Decoded& decoded) {
  ++counts_[static_cast<std::size_t>(record.kind)];
  if (writer_ && (keep_ == Keep::everything || listing_.selects(record))) writer_->write(record);
  if (listed_) listing_.write(record, decoded);
}

void RecordOutput::on_context(const CaptureContext& context, const Decoder& /*decoder*/) {
  if (writer_) writer_->set_context(context);
}

void RecordOutput::on_message(const std::string& message) {
  listing_.flush();
  tell(message);
}

std::optional<Time> RecordOutput::on_pause() {
  if (writer_) writer_->flush();
  listing_.flush();
  return std::nullopt;
}

void RecordOutput::finish() {
  if (writer_) writer_->sync();
  listing_.flush();
}

std::string RecordOutput::summary() const {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 6> nouns{
      {{"request", ""},
       {"reply", "replies"},
       {"exception", ""},
       {"echo", "echoes"},
       {"damaged frame", ""},
       {"run of noise", "runs of noise"}}};
  std::string text;
  for (std::size_t kind = 0; kind < counts_.size(); ++kind) {
    if (counts_[kind] == 0 && kind > static_cast<std::size_t>(Kind::response)) continue;
    if (!text.empty()) text += ", ";
    text += counted(counts_[kind], nouns[kind].first, nouns[kind].second);
  }
  return text;
}

}  // namespace rtuscope

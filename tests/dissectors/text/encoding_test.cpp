#include "dissectors/text/encoding.hpp"

#include <gtest/gtest.h>

namespace rtuscope {
namespace {

using namespace std::string_literals;

TEST(Encoding, EveryEncodingGivesTheSameTextInPiecesOfAnySize) {
  for (const std::string& file :
       {"a°€\nb\n"s,
        "\xEF\xBB\xBF"
        "a°€\r\nb\r"s,
        "a\xB0\x80\r\nb\n"s,
        "\xFF\xFE"
        "a\0\xB0\0\xAC\x20\r\0\n\0b\0\n\0"s,
        "\xFE\xFF\0a\0\xB0\x20\xAC\0\n\0b\0\n"s, "a\0\xB0\0\xAC\x20\n\0b\0\n\0"s}) {
    for (std::size_t size = 1; size <= file.size(); ++size) {
      TextDecoder decoder;
      std::string text;
      for (std::size_t at = 0; at < file.size(); at += size)
        decoder.feed(file.substr(at, size), text);
      decoder.finish(text);
      EXPECT_EQ(text, "a°€\nb\n") << size;
    }
  }
}

TEST(Encoding, SurrogatePairsAreJoinedAndBrokenEndsAreMarked) {
  EXPECT_EQ(decode_text("\xFF\xFE\x3D\xD8\x00\xDE"s), "\U0001F600");
  EXPECT_EQ(decode_text("\xFF\xFE\x3D\xD8"), "\uFFFD");
  EXPECT_EQ(decode_text("caf\xE9"), "café");
  EXPECT_EQ(decode_text(""), "");
}

}  // namespace
}  // namespace rtuscope

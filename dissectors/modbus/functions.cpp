#include "dissectors/modbus/functions.hpp"

namespace rtuscope {
namespace {

constexpr Layout counted_at(std::uint8_t position) {
  return {static_cast<std::uint8_t>(position + 3), Layout::Count::byte, position};
}

constexpr std::array<Function, 19> function_table{{
    {1, "read coils", {8}, counted_at(2), Table::coils, 2000},
    {2, "read discrete", {8}, counted_at(2), Table::discrete, 2000},
    {3, "read holding", {8}, counted_at(2), Table::holding, 125},
    {4, "read input", {8}, counted_at(2), Table::input, 125},
    {5, "write coil", {8}, {8}, Table::coils, 0, 1, true, true},
    {6, "write register", {8}, {8}, Table::holding, 0, 1, true, true},
    {7, "read exception status", {4}, {5}},
    {8, "diagnostics", {8}, {8}, Table::none, 0, 0, true, true},
    {11, "read event counter", {4}, {8}},
    {12, "read event log", {4}, counted_at(2)},
    {15, "write coils", counted_at(6), {8}, Table::coils, 0, 1968, true},
    {16, "write registers", counted_at(6), {8}, Table::holding, 0, 123, true},
    {17, "report server id", {4}, counted_at(2)},
    {20, "read file record", counted_at(2), counted_at(2)},
    {21, "write file record", counted_at(2), counted_at(2), Table::none, 0, 0, true, true},
    {22, "mask write", {10}, {10}, Table::holding, 0, 1, true, true},
    {23, "read and write", counted_at(10), counted_at(2), Table::holding, 125, 121, true},
    {24, "read fifo", {6}, {6, Layout::Count::word, 2}},
    {43, "read identification", {7}, {10, Layout::Count::objects, 7}},
}};

}  // namespace

constexpr std::array<const Function*, 256> functions_by_code = [] {
  std::array<const Function*, 256> index{};
  for (const Function& function : function_table) index[function.code] = &function;
  return index;
}();

std::string_view exception_name(std::uint8_t code) {
  switch (code) {
    case 1: return "illegal function";
    case 2: return "illegal data address";
    case 3: return "illegal data value";
    case 4: return "device failure";
    case 5: return "acknowledge";
    case 6: return "device busy";
    case 7: return "negative acknowledge";
    case 8: return "memory parity error";
    case 10: return "gateway path unavailable";
    case 11: return "gateway target failed to respond";
    default: return {};
  }
}

}  // namespace rtuscope

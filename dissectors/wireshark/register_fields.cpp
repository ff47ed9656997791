#include "dissectors/wireshark/register_fields.hpp"

#include "dissectors/text/words.hpp"

namespace rtuscope {
namespace {

// Fields are never freed, and a capture may bring any number of maps.
constexpr std::size_t most_register_fields = 200'000;

// Wireshark aborts on a name with other characters, or with an empty part between dots.
std::string filter_name_part(std::string_view text) {
  std::string part = text.empty() ? "_" : lower_case(text);
  for (char& c : part) {
    if ((c < 'a' || c > 'z') && (c < '0' || c > '9') && c != '-') c = '_';
  }
  return part;
}

}  // namespace

void RegisterFields::add(const DeviceMap& map) {
  for (const Register& source : map.registers) find_or_add(map, source);
  for (const DeviceMap::Variant& variant : map.variants) {
    for (const Register& source : variant.map->registers) find_or_add(map, source);
  }
}

const int* RegisterFields::id_of(const DeviceMap& map, const Register& source) {
  const int*& id = by_register_[&source];
  if (id == nullptr) id = find_or_add(map, source);
  return id;
}

const int* RegisterFields::find_or_add(const DeviceMap& map, const Register& source) {
  std::string filter = "rtuscope." + filter_name_part(map.name);
  for (const std::string_view part : split(source.name, '.'))
    filter += '.' + filter_name_part(part);
  const ftenum type = source.is_text() ? FT_STRING : FT_DOUBLE;
  for (auto found = by_filter_.find(filter); found != by_filter_.end();
       found = by_filter_.find(filter)) {
    if (found->second->info.hfinfo.type == type) return &found->second->id;
    // Two maps of one name disagree, and a field has one type.
    filter += source.is_text() ? "_text" : "_number";
  }
  if (fields_.size() >= most_register_fields) return nullptr;

  Field& field = fields_.emplace_back();
  field.name = printable(source.name);
  field.filter = filter;
  field.description = printable(source.description);
  const char* description = field.description.empty() ? nullptr : field.description.c_str();
  field.info = {
      &field.id,
      {field.name.c_str(), field.filter.c_str(), type, BASE_NONE, nullptr, 0, description, HFILL}};
  by_filter_[filter] = &field;
  return &field.id;
}

void RegisterFields::announce(int protocol) {
  while (announced_ < fields_.size()) {
    proto_register_field_array(protocol, &fields_[announced_++].info, 1);
  }
}

}  // namespace rtuscope

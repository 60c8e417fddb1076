#include "model/file/archive.hpp"

#include <charconv>

#include "core/text.hpp"

namespace rbfkit::internal {

const Input* Contents::find(std::string_view name) const {
  for (const auto& [key, array] : arrays) {
    if (key == name) return &array;
  }
  return nullptr;
}

void Archive::malformed() const {
  throw InputError(text("A field of the model is missing or malformed: ", name_, "."));
}

void Archive::require(bool agrees, std::string_view part) const {
  if (agrees || !loading_) return;
  throw InputError(text("The model's ", part, " does not agree with the rest of it."));
}

void Archive::expect(Json::Type type) const {
  if (!loading_) node_->type = type;
  if (node_->type != type) malformed();
}

Archive Archive::at(Json& node, const char* name) const {
  Archive place = *this;
  place.node_ = &node;
  place.name_ = name;
  return place;
}

Archive Archive::operator[](const char* name) const {
  expect(Json::Type::Object);
  Json* member = node_->find(name);
  if (member == nullptr && loading_) at(*node_, name).malformed();
  return at(member != nullptr ? *member : node_->set(name, {}), name);
}

bool Archive::has_member(const char* name, bool present) const {
  expect(Json::Type::Object);
  return loading_ ? node_->find(name) != nullptr : present;
}

std::vector<Archive> Archive::items(Index size) const {
  expect(Json::Type::List);
  if (!loading_) node_->items.resize(std::max(size, count(node_->items)));
  std::vector<Archive> places;
  places.reserve(node_->items.size());
  for (Json& item : node_->items) places.push_back(at(item, name_));
  return places;
}

Archive Archive::item(Index position) const {
  const std::vector<Archive> places = items(position + 1);
  if (position >= count(places)) malformed();
  return places[position];
}

template <class Number>
void Archive::number(Number& value) const {
  expect(Json::Type::Word);
  std::string& word = node_->text;
  if (loading_) {
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
    if (error != std::errc() || end != word.data() + word.size()) malformed();
    return;
  }
  char buffer[40];
  word.assign(buffer, std::to_chars(buffer, std::end(buffer), value).ptr);
  if (word.ends_with("nan")) word = "NaN";
  if (word.ends_with("inf")) word = value < 0 ? "-Infinity" : "Infinity";
}

void Archive::field(int& value) const { number(value); }
void Archive::field(Index& value) const { number(value); }
void Archive::field(double& value) const { number(value); }

void Archive::field(bool& value) const {
  expect(Json::Type::Word);
  if (!loading_) node_->text = value ? "true" : "false";
  if (node_->text != "true" && node_->text != "false") malformed();
  if (loading_) value = node_->text == "true";
}

void Archive::field(std::string& value) const {
  expect(Json::Type::String);
  if (!loading_) {
    node_->text = Json::string(value).text;
    return;
  }
  try {
    value = node_->decoded();
  } catch (const InputError&) {
    malformed();
  }
}

void Archive::verbatim(std::string& json) const {
  expect(Json::Type::Object);
  if (loading_) json = node_->dump();
  if (!loading_) node_->items = Json::parse(json).items;
}

std::size_t Archive::choice(std::size_t position, const std::vector<std::string>& names) const {
  std::string name = loading_ ? "" : names.at(position);
  field(name);
  return detail::choose(name_, name, names);
}

bool Archive::part(const char* name, bool present) const {
  const Archive needs = at(contents_->header, "header")["needs"];
  needs.expect(Json::Type::List);
  std::list<Json>& listed = needs.node_->items;
  if (loading_) return std::ranges::count(listed, name, &Json::text) > 0;
  if (present) listed.push_back(Json::string(name));
  return present;
}

bool Archive::has(const char* array, bool present) const {
  return loading_ ? contents_->find(array) != nullptr : present;
}

void Archive::array(const char* name, Numbers& numbers, Index rows, Index cols,
                    Entries entries) const {
  if (!loading_) {
    contents_->arrays.emplace_back(name, numbers.input());
    return;
  }
  const Input* found = contents_->find(name);
  if (found == nullptr) at(*node_, name).malformed();
  require((rows == kAny || rows == found->rows) && (cols == kAny || cols == found->cols), name);
  numbers = Numbers(found->rows, found->cols, found->storage);
  if (numbers.size() == 0) return;
  // The bytes need not be aligned.
  const Index width = found->storage == Storage::Double ? sizeof(double) : sizeof(Binary128);
  std::memcpy(numbers.output().data, found->data, numbers.size() * width);
  if (entries.finite) largest_exponent(numbers.input(), name);
  for (Index i = 0; entries.most && i < numbers.rows(); ++i) {
    for (Index j = 0; j < numbers.cols(); ++j) {
      const auto entry = read<double>(numbers.input(), i, j);
      require(
          entry >= 0 && entry <= static_cast<double>(*entries.most) && entry == std::trunc(entry),
          name);
    }
  }
}

void Archive::optional_array(const char* name, Numbers& numbers, Index rows, Index cols) const {
  if (has(name, numbers.size() > 0)) array(name, numbers, rows, cols);
}

void Archive::array(const char* name, Real& value) const {
  const bool narrow = Real(value.as()) == value;
  Numbers& one = scratch() = narrow ? Numbers(value.as()) : Numbers(value);
  array(name, one, 1, 1);
  if (loading_) value = one(0);
}

void Archive::array(const char* name, std::vector<Index>& indices, Index rows, Index most) const {
  Numbers& column = scratch() = indices;
  array(name, column, rows, 1, whole_up_to(most));
  for (Index i = 0; loading_ && i < column.rows(); ++i)
    indices.push_back(static_cast<Index>(read<double>(column.input(), i, 0)));
}

}  // namespace rbfkit::internal

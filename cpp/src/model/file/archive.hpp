/// Moves fields between a model and the contents of its file, in either direction.
///
/// The same calls save and load. In loading, each also checks the type and the shape of what it
/// finds, and throws InputError if that is wrong. In saving, they only read the model.
#pragma once

#include <optional>
#include <rbfkit/runtime.hpp>

#include "core/convert.hpp"
#include "model/file/json.hpp"

namespace rbfkit::internal {

/// A header, and matrices whose rows lie one after another in someone else's memory.
struct Contents {
  Json header{Json::Type::Object};
  std::vector<std::pair<std::string, Input>> arrays = {};
  std::list<Numbers> scratch = {};

  /// Null if there is none of that name.
  [[nodiscard]] const Input* find(std::string_view name) const;
};

/// For the number of rows or of columns.
constexpr Index kAny = -1;

/// What an array may hold.
struct Entries {
  bool finite = true;
  std::optional<Index> most = std::nullopt;  ///< if given, they are whole numbers from 0 to this
};
constexpr Entries kUnchecked{false};
constexpr Entries whole_up_to(Index most) { return {true, most}; }

/// A place in the header.
class Archive {
 public:
  Archive(Contents& contents, bool loading)
      : contents_(&contents), node_(&contents.header), loading_(loading) {}

  [[nodiscard]] bool loading() const { return loading_; }
  /// A member of an object, or an item of a list.
  Archive operator[](const char* name) const;
  /// Whether the object has, or is to have, a member that may be absent.
  [[nodiscard]] bool has_member(const char* name, bool present) const;
  [[nodiscard]] Archive item(Index position) const;

  void field(bool& value) const;
  void field(int& value) const;
  void field(Index& value) const;
  void field(double& value) const;
  void field(std::string& value) const;
  /// An object, as its text.
  void verbatim(std::string& json) const;

  template <class Value>
  void field(std::optional<Value>& value) const {
    if (loading_ && (node_->type != Json::Type::Word || node_->text != "null")) value.emplace();
    if (value) field(*value);
  }
  template <class Value>
  void field(std::vector<Value>& values) const {
    list(values, [](const Archive& place, Value& value) { place.field(value); });
  }
  template <class Value, class Each>
  void list(std::vector<Value>& values, const Each& each) const {
    const std::vector<Archive> places = items(count(values));
    if (loading_) values.resize(places.size());
    for (Index i = 0; i < count(values); ++i) each(places[i], values[i]);
  }

  /// A position among `names`, stored as the name. Returns the one that is in the file.
  std::size_t choice(std::size_t position, const std::vector<std::string>& names) const;
  template <class Enum>
  void field(Enum& value, const std::vector<std::string>& names) const {
    const auto stored = static_cast<Enum>(choice(static_cast<std::size_t>(value), names));
    if (loading_) value = stored;
  }

  /// Whether the file has, or is to have, a part without which the model would be another.
  [[nodiscard]] bool part(const char* name, bool present) const;
  /// The same for an array that may be absent.
  [[nodiscard]] bool has(const char* array, bool present) const;

  void array(const char* name, Numbers& numbers, Index rows, Index cols,
             Entries entries = {}) const;
  /// Absent from the file if it is empty.
  void optional_array(const char* name, Numbers& numbers, Index rows, Index cols) const;
  void array(const char* name, Real& value) const;
  void array(const char* name, std::vector<Index>& indices, Index rows, Index most) const;

  /// Room for an array that is no part of the model, which lasts until the file is written.
  [[nodiscard]] Numbers& scratch() const { return contents_->scratch.emplace_back(); }

  /// Refuses the file unless the part of that name agrees with the rest.
  void require(bool agrees, std::string_view part) const;

 private:
  [[nodiscard]] Archive at(Json& node, const char* name) const;
  [[nodiscard]] std::vector<Archive> items(Index size) const;
  void expect(Json::Type type) const;
  template <class Number>
  void number(Number& value) const;
  [[noreturn]] void malformed() const;

  Contents* contents_;
  Json* node_;
  const char* name_ = "header";
  bool loading_;
};

}  // namespace rbfkit::internal

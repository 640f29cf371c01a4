#pragma once

#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include <boost/pfr/core.hpp>

#include "base/support/archive.h"

// Syntax trees as bytes. A struct needs no list of its members, so the form changes with the code. It is therefore only
// a cache: it begins with a stamp of the code, and a tree with another stamp is not read.

namespace preci::inline base {

/// Visits a struct's members. One with a base, or with members that are not to be kept, specializes this.
template <class Struct>
struct TreeMembers {
  static void visit(auto& item, auto& archive) {
    boost::pfr::for_each_field(item, [&](auto& member) { archive(member); });
  }
};

template <class T, template <class...> class Template>
inline constexpr bool is_instance = false;
template <template <class...> class Template, class... Arguments>
inline constexpr bool is_instance<Template<Arguments...>, Template> = true;

template <class T>
concept HasOwnForm =
    std::is_scalar_v<T> || std::is_same_v<T, std::string> || requires(T item, Writer writer) { item.write_to(writer); };

class TreeWriter {
 public:
  explicit TreeWriter(std::string& bytes) : writer_(bytes) {}

  template <class... Items>
  void operator()(const Items&... items) {
    (write(items), ...);
  }

 private:
  template <class T>
  void write(const T& item) {
    if constexpr (HasOwnForm<T>) {
      writer_(item);
    } else if constexpr (is_instance<T, std::optional> || is_instance<T, std::shared_ptr>) {
      writer_(static_cast<bool>(item));
      if (item) write(*item);
    } else if constexpr (is_instance<T, std::variant>) {
      writer_(item.index());
      std::visit([this](const auto& held) { this->write(held); }, item);
    } else if constexpr (is_instance<T, std::pair>) {
      (*this)(item.first, item.second);
    } else if constexpr (is_instance<T, std::vector>) {
      writer_(item.size());
      for (const typename T::value_type& element : item) write(element);
    } else {
      TreeMembers<T>::visit(item, *this);
    }
  }

  Writer writer_;
};

class TreeReader {
 public:
  explicit TreeReader(std::string_view bytes) : reader_(bytes) {}

  template <class... Items>
  void operator()(Items&... items) {
    (read(items), ...);
  }

  template <class T>
  T take() {
    T item{};
    read(item);
    return item;
  }

 private:
  template <class T>
  void read(T& item) {
    if constexpr (HasOwnForm<T>) {
      reader_(item);
    } else if constexpr (is_instance<T, std::optional>) {
      if (take<bool>()) item = take<typename T::value_type>();
    } else if constexpr (is_instance<T, std::shared_ptr>) {
      using Element = std::remove_const_t<typename T::element_type>;
      if (take<bool>()) item = std::make_shared<Element>(take<Element>());
    } else if constexpr (is_instance<T, std::variant>) {
      read_alternative(item, take<std::size_t>(), std::make_index_sequence<std::variant_size_v<T>>());
    } else if constexpr (is_instance<T, std::pair>) {
      (*this)(item.first, item.second);
    } else if constexpr (is_instance<T, std::vector>) {
      for (auto left = take<std::size_t>(); left > 0; --left) item.push_back(take<typename T::value_type>());
    } else {
      TreeMembers<T>::visit(item, *this);
    }
  }

  template <class Variant, std::size_t... numbers>
  void read_alternative(Variant& item, std::size_t number, std::index_sequence<numbers...>) {
    const auto read_if_chosen = [&](auto alternative) {
      if (number == alternative) read(item.template emplace<decltype(alternative)::value>());
    };
    (read_if_chosen(std::integral_constant<std::size_t, numbers>()), ...);
  }

  Reader reader_;
};

template <class Tree>
std::string pack_tree(const std::string& stamp, const Tree& tree) {
  std::string bytes;
  TreeWriter writer(bytes);
  writer(stamp, tree);
  return bytes;
}

/// Nothing if there are no bytes, or they have another stamp.
template <class Tree>
std::optional<Tree> unpack_tree(std::string_view stamp, std::string_view bytes) {
  TreeReader reader(bytes);
  if (bytes.empty() || reader.take<std::string>() != stamp) return std::nullopt;
  return reader.take<Tree>();
}

}  // namespace preci::inline base

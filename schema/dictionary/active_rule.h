#pragma once

#include <set>

#include "schema/dictionary/stored_expression.h"

namespace preci::schema {

/// Something that happens to one record.
struct Event {
  /// These numbers are stored.
  enum class Kind : std::uint8_t { insertion, deletion, update, read };

  Kind kind = Kind::insertion;
  RelationId relation{};
  std::vector<AttributeId> attributes;  ///< If an update has any, one of them must change.
  ViewId view{};                        ///< If a read has one, it must go through that.

  static void stored_fields(auto& self, auto& archive) {
    archive(self.kind, self.relation, self.attributes, self.view);
  }
};

/// An assertion or a trigger. Its interface has worked out from its text all that the core needs to know.
struct ActiveRule {
  /// These numbers are stored.
  enum class Kind : std::uint8_t { state, transition, trigger };

  ObjectId id{};
  std::string name;
  Kind kind = Kind::state;
  bool is_immediate = false;
  /// The tables and views that it is on: for an assertion, all that it names.
  std::vector<ObjectId> subjects;
  /// For each of these it is run on the one record.
  std::vector<Event> events;
  /// What an assertion reads besides that record, and the attributes that it uses anywhere. A change to those calls for
  /// checking a state as a whole.
  std::set<RelationId> reads;
  std::set<AttributeId> attributes;
  StoredExpression definition;

  bool is_trigger() const { return kind == Kind::trigger; }
  std::string_view noun() const { return is_trigger() ? "trigger" : "assertion"; }

  static void stored_fields(auto& self, auto& archive) {
    archive(self.id, self.name, self.kind, self.is_immediate, self.subjects, self.events, self.reads, self.attributes,
            self.definition);
  }
};

}  // namespace preci::schema

#pragma once

#include "schema/dictionary/dictionary.h"

namespace preci::schema {

/// Edits some of a dictionary's relations until they are as another dictionary has those of the same names. What is
/// the same in both keeps its identifier, and so all that refers to it.
class Alteration {
 public:
  /// Refuses a difference that cannot be applied.
  Alteration(Dictionary& dictionary, const GlobalSchema& wanted, const std::vector<Name>& relations);

  /// These are called in this order. New relations are defined before the last, since sets may refer to them.
  void drop_sets();
  void drop_relation(RelationId relation);
  void change_attributes_and_keys();
  void add_sets();

  /// What has been done, a line for each thing.
  std::vector<std::string> report() && { return std::move(report_); }

 private:
  struct Pair {
    Relation* present;
    const Relation* wanted;
    TextOffset offset;
  };

  void require_alterable(const Pair& pair) const;
  void drop_attributes_and_keys(const Pair& pair);
  void change_attribute(Relation& relation, const Attribute& wanted);
  void add_set(const Pair& pair, const SetType& wanted);
  void tell(std::string_view verb, std::string_view kind, const std::string& name, const Relation& relation);

  Dictionary& dictionary_;
  const GlobalSchema& wanted_;
  std::vector<Pair> pairs_;
  std::vector<std::string> report_;
};

}  // namespace preci::schema

#include "schema/languages/relational_subschema.h"

#include <algorithm>
#include <set>

#include "schema/binding/local_view.h"
#include "schema/languages/columns.h"

namespace preci::schema {
namespace {

/// The sets that an FKEY of this name could mean: it is named after the set, its column or the owner's identifier.
std::vector<const SetType*> sets_called(const GlobalSchema& global, const Relation& member, const Relation& owner,
                                        const std::string& name, bool identifies) {
  std::vector<const SetType*> found;
  for (const SetType* set : global.sets_with_member(member.id)) {
    if (set->owner != owner.id) continue;
    const bool single = set->columns.size() == 1;
    if (set->name == name || (single && member.attribute(set->columns[0]).name == name)) return {set};
    const auto is_called = [&](AttributeId part) { return owner.attribute(part).name == name; };
    if (std::ranges::any_of(owner.key(set->owner_key).attributes, is_called) &&
        member.identifies_by(set->columns[0]) == identifies) {
      found.push_back(set);
    }
  }
  return found;
}

class SubschemaCompiler {
 public:
  explicit SubschemaCompiler(const GlobalSchema& global) : global_(global) {}

  Subschema compile(const SourceText& source) {
    constexpr std::string_view ids[] = {"SUB", "REL", "PKEY", "ATT", "TIM"};
    for (WordLine& line : read_lines(source)) {
      if (line.continues_with({"ID", "NAME"})) continue;
      const TextOffset start = line.offset();
      const std::string_view id = line.keyword(ids, "the first word of a line");
      if (id == "SUB") {
        subschema_.name = line.name("the subschema's name").text;
      } else if (id == "REL") {
        read_relation(line);
      } else if (relation_ == nullptr) {
        throw Error(sqlstate::syntax_error, "{} must follow a REL line", id).at(start);
      } else {
        read_item(line, id == "PKEY");
      }
      line.expect_end();
    }
    if (relation_ == nullptr) throw Error(sqlstate::invalid_definition, "{} declares no relation", source.name());
    finish_record();
    if (subschema_.name.empty()) subschema_.name = name_from_file(source);
    return std::move(subschema_);
  }

 private:
  void finish_record() {
    if (relation_ != nullptr) check_local_record(*relation_, subschema_.records.back(), offsets_);
  }

  void read_relation(WordLine& line) {
    finish_record();
    const Name name = line.name("the relation's name");
    relation_ = &global_.relation(name);
    offsets_ = {name.offset};
    const std::string alias = read_alias(line);
    if (!names_.insert(name.text).second || (!alias.empty() && !names_.insert(alias).second)) {
      throw Error(sqlstate::duplicate_relation, "this line repeats the name of a relation").at(name.offset);
    }
    subschema_.records.push_back({relation_->id, name.text, alias});
  }

  static std::string read_alias(WordLine& line) {
    while (line.accept({"DEF"})) continue;
    return line.at_end() ? "" : line.name("the alias").text;
  }

  void read_item(WordLine& line, bool identifies) {
    const Name name = line.name("the attribute's name");
    LocalItem item{name.text};
    if (line.accept({"FKEY"})) {
      line.accept({"DEF"});
      const SetType& set = find_set(name, global_.relation(line.name("the owner")), identifies);
      item.attributes = set.columns;
      item.set = set.id;
    } else {
      item.attributes = {relation_->attribute(name).id};
      if (line.accept({"CRE"}) || line.accept({"UPD"})) {
        line.accept({"SYS"});
      } else if (!line.at_end() && !line.accept({"DEF"})) {
        item.type = line.type();
      }
    }
    item.alias = read_alias(line);
    if (identifies && !relation_->identifies_by(item.attributes[0])) {
      throw Error(sqlstate::invalid_definition, "\"{}\" is not part of the identifier of \"{}\"", name.text,
                  relation_->name)
          .at(name.offset)
          .hint("Declare it with ATT.");
    }
    offsets_.push_back(name.offset);
    subschema_.records.back().items.push_back(std::move(item));
  }

  const SetType& find_set(const Name& name, const Relation& owner, bool identifies) const {
    const auto sets = sets_called(global_, *relation_, owner, name.text, identifies);
    if (sets.size() == 1) return *sets.front();
    std::vector<std::string> names;
    for (const SetType* set : global_.sets_with_member(relation_->id)) names.push_back(set->name);
    throw Error(sets.empty() ? sqlstate::unknown_object : sqlstate::ambiguous_column,
                "\"{}\" names {} set of \"{}\" that is owned by \"{}\"", name.text,
                sets.empty() ? "no" : "more than one", relation_->name, owner.name)
        .at(name.offset)
        .hint(sets.empty() ? suggest(name.text, names) : "Use the name of the set.");
  }

  const GlobalSchema& global_;
  Subschema subschema_;
  const Relation* relation_ = nullptr;
  std::vector<TextOffset> offsets_;
  std::set<std::string> names_;
};

/// The NAME and ALIAS columns. After a global renaming, the name that programs know is printed as the alias.
std::pair<std::string, std::string> name_columns(const std::string& global, const std::string& name,
                                                 const std::string& alias) {
  const std::string& second = alias.empty() && global != name ? name : alias;
  return {column_spelling(global), second.empty() ? "" : column_spelling(second)};
}

TableRow item_row(const GlobalSchema& global, const Relation& relation, const LocalItem& item) {
  const bool identifies = relation.identifies_by(item.attributes[0]);
  const std::string id = identifies ? "PKEY" : "ATT";
  if (item.set) {
    const SetType& set = global.sets.at(*item.set);
    const Relation& owner = global.relation(set.owner);
    const bool resolves = sets_called(global, relation, owner, item.name, identifies) == std::vector{&set};
    const auto [name, alias] = name_columns(resolves ? item.name : set.name, item.name, item.alias);
    return {id, name, "FKEY", "", column_spelling(owner.name), alias};
  }
  const auto [name, alias] = name_columns(relation.attribute(item.attributes[0]).name, item.name, item.alias);
  const TableRow type = item.type == Type{} ? TableRow{"DEF", ""} : type_columns(item.type);
  return {id, name, type[0], type[1], "", alias};
}

}  // namespace

bool is_relational_subschema(const SourceText& source) {
  const std::string word = source.first_word();
  return word == "ID" || word == "SUB" || word == "REL";
}

Subschema compile_relational_subschema(const SourceText& source, const GlobalSchema& global) {
  return source.translating([&] { return SubschemaCompiler(global).compile(source); });
}

std::string print_relational_subschema(const Subschema& subschema, const GlobalSchema& global) {
  std::vector<TableRow> rows{{"ID", "NAME", "TYPE", "SIZE", "OWNER", "ALIAS"},
                             {"SUB", column_spelling(subschema.name)}};
  for (const LocalRecord& record : subschema.records) {
    const Relation& relation = global.relation(record.relation);
    const auto [name, alias] = name_columns(relation.name, record.name, record.alias);
    rows.push_back({"REL", name, "", "", "", alias});
    for (const LocalItem& item : record.items) rows.push_back(item_row(global, relation, item));
  }
  return format_table(rows);
}

std::string name_from_file(const SourceText& source) {
  const std::string_view file = std::string_view(source.name()).substr(source.name().rfind('/') + 1);
  return canonical_name(file.substr(0, file.rfind('.')));
}

}  // namespace preci::schema

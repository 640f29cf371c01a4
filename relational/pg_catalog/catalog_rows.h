#pragma once

#include "interfaces/interface.h"
#include "relational/pg_catalog/catalog_index.h"
#include "schema/dictionary/sql_catalog_columns.h"

// The rows of pg_catalog and information_schema. They tell of the things on which the user has a right.

namespace preci::relational {

query::PlanPointer catalog_plan(const interfaces::ViewContext& context, const schema::SqlCatalog& catalog);

/// Gathers one catalog's rows.
class CatalogRows {
 public:
  /// One value of a row. Most are integers or texts.
  struct CatalogValue {
    Value value;

    CatalogValue(Value given) : value(std::move(given)) {}
    CatalogValue(std::integral auto number) : value(static_cast<std::int64_t>(number)) {}
    CatalogValue(char letter) : value(std::string(1, letter)) {}
    CatalogValue(const std::convertible_to<std::string_view> auto& text) : value(std::string_view(text)) {}
    template <class T>
    CatalogValue(const std::optional<T>& given) : value(given ? CatalogValue(*given).value : Value()) {}
  };

  /// A column of a table, a view or an index.
  struct DescribedColumn {
    std::string name;
    Type type;
    const schema::Attribute* attribute = nullptr;  ///< Only for a table's.
  };

  CatalogRows(const interfaces::ViewContext& context, const schema::SqlCatalog& catalog);

  core::Session& session;
  const std::shared_ptr<const CatalogIndex> index;
  const interfaces::Settings& settings;

  /// Takes the columns that are not fixed, in their order.
  void add(std::initializer_list<CatalogValue> cells);
  query::PlanPointer plan() const;

  /// Those of these kinds that the user sees.
  std::vector<const CatalogEntry*> entries(std::string_view kinds) const;
  std::vector<const CatalogConstraint*> constraints(std::string_view kinds) const;
  std::vector<DescribedColumn> columns_of(const CatalogEntry& entry) const;
  std::string user_name(schema::UserId user) const;

 private:
  std::vector<Type> view_types(const schema::View& view) const;

  const interfaces::ViewContext& context_;
  const schema::SqlCatalog& catalog_;
  std::vector<Type> types_;
  std::shared_ptr<std::vector<Batch>> batches_ = std::make_shared<std::vector<Batch>>();
};

using CatalogFiller = std::pair<std::string_view, void (*)(CatalogRows&)>;
/// Each has a file of its own. A catalog that is in neither has no rows.
std::span<const CatalogFiller> pg_catalog_fillers();
std::span<const CatalogFiller> information_schema_fillers();

}  // namespace preci::relational

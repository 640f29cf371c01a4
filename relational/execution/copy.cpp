#include "relational/execution/copy.h"

#include "base/support/text.h"
#include "interfaces/wire_values.h"
#include "query/execution/execution.h"
#include "query/execution/modification.h"
#include "relational/binder/with_binder.h"
#include "relational/changes/target.h"
#include "relational/dump/copy_format.h"
#include "relational/dump/dump.h"
#include "schema/dictionary/violations.h"

namespace preci::relational {
namespace {

/// With its hidden attributes.
schema::LocalRelation as_dumped(const Copy& statement, Binder& binder) {
  binder.session().authorizer().require_owner("give records the values that the system sets");
  const schema::Relation& relation = *binder.resolver().relation(statement.table).relation;
  schema::LocalRelation dumped{&relation, relation.name};
  const std::vector<std::string> names = dumped_names(binder.resolver().dictionary().global, relation);
  for (const Name& name : statement.columns) {
    const std::size_t position = std::ranges::find(names, name.text) - names.begin();
    if (position == names.size()) relation.attribute(name);
    dumped.columns.push_back({name.text, "", position, relation.attributes[position].type});
  }
  return dumped;
}

/// Those named, or else all that the user gives values to.
std::vector<const schema::LocalColumn*> chosen_columns(const Copy& statement, const schema::LocalRelation& relation) {
  const auto is_ordinary = [&](const schema::LocalColumn& column) {
    return column.position != ChangeTarget::computed &&
           relation.relation->attributes[column.position].role == schema::Role::ordinary;
  };
  std::vector<const schema::LocalColumn*> columns;
  for (const Name& name : statement.columns) {
    const schema::LocalColumn& column = relation.column(name);
    if (std::ranges::count(columns, &column) > 0)
      throw Error(sqlstate::duplicate_column, "column \"{}\" is given more than once", column.name).at(name.offset);
    if (statement.is_input && !is_ordinary(column)) {
      throw Error(sqlstate::generated_always, "column \"{}\" is one that only the system sets", column.name)
          .at(name.offset);
    }
    columns.push_back(&column);
  }
  for (const schema::LocalColumn& column : relation.columns) {
    if (statement.columns.empty() && is_ordinary(column)) columns.push_back(&column);
  }
  return columns;
}

BoundQuery table_query(const Copy& statement, Binder& binder) {
  const schema::LocalRelation relation = binder.resolver().relation(statement.table);
  const query::PlanPointer scan = query::scan(relation);
  query::Exprs outputs;
  std::vector<std::string> names;
  for (const schema::LocalColumn* column : chosen_columns(statement, relation)) {
    outputs.push_back(query::column(scan->columns[column - relation.columns.data()]));
    names.push_back(column->name);
  }
  return {query::project(scan, std::move(outputs)), std::move(names)};
}

constexpr std::size_t file_piece_bytes = 64U << 10;

void write_file(const std::string& path, core::Session& session, FunctionRef<void(interfaces::Output::Bytes)> produce) {
  const std::unique_ptr<storage::File> file = session.workspace().folder.files->create(path);
  std::uint64_t size = 0;
  std::string piece;
  const auto flush = [&] {
    file->write(size, piece);
    size += std::exchange(piece, {}).size();
  };
  produce([&](std::string_view bytes) {
    if (piece.append(bytes).size() >= file_piece_bytes) flush();
  });
  flush();
}

void read_file(const std::string& path, core::Session& session, interfaces::Output::Bytes consume) {
  const std::unique_ptr<storage::File> file = session.workspace().folder.files->open_to_read(path);
  std::string piece;
  for (std::uint64_t at = 0, size = file->size(); at < size; at += piece.size()) {
    piece.resize(std::min<std::uint64_t>(size - at, file_piece_bytes));
    file->read(at, piece);
    consume(piece);
  }
}

std::uint64_t copy_out(const Copy& statement, const CopyFormat& format, Binder& binder, interfaces::Output& output) {
  const BoundQuery bound = statement.query ? binder.query(*statement.query, nullptr) : table_query(statement, binder);
  std::vector<Type> types;
  for (const interfaces::ResultColumn& column : interfaces::result_columns(*bound.plan, bound.names))
    types.push_back(column.type);
  // The stream is announced before its first row, so the rows are all fixed first if that could take a rerun.
  query::authorise(binder.session(), *bound.plan);
  const bool may_wait = binder.session().mode().isolation >= core::Isolation::repeatable_read ||
                        query::must_hold_back(binder.session(), *bound.plan);
  std::optional<query::Spooled> fixed;
  if (may_wait) fixed.emplace(binder.session(), bound.plan);
  binder.session().run_pending_checks();
  binder.session().forbid_rerun();
  std::uint64_t rows = 0;
  const auto produce = [&](interfaces::Output::Bytes send) {
    // Drivers take each piece for one row, so the binary header goes with whatever follows it.
    std::string unsent = format.opening(bound.names);
    if (!unsent.empty() && format.kind != CopyFormat::Kind::binary) send(std::exchange(unsent, {}));
    const auto send_piece = [&](const std::string& piece) {
      if (unsent.empty()) return send(piece);
      send(std::exchange(unsent, {}) + piece);
    };
    const auto send_rows = [&](const Batch& batch) {
      for (std::size_t row = 0; row < batch.rows; ++row) send_piece(format.line(batch.row(row), types));
      rows += batch.rows;
    };
    if (fixed) {
      fixed->read(0, fixed->size(), Direction::forward, send_rows);
    } else {
      query::execute(binder.session(), bound.plan, send_rows);
    }
    if (const std::string closing = format.closing(); !closing.empty()) send_piece(closing);
  };
  if (statement.file) {
    write_file(*statement.file, binder.session(), produce);
  } else {
    output.copy_out({types.size(), format.kind == CopyFormat::Kind::binary}, produce);
  }
  return rows;
}

/// What a line that came out as one field probably is.
std::string diagnosis(std::string_view line) {
  if (trim(line).empty()) return "The line is blank.";
  const std::size_t at = line.find_first_of(";\t|,");
  if (at == line.npos) return {};
  return fmt::format("If the fields are separated by {}, say so with DELIMITER.",
                     line[at] == '\t' ? "tabs" : fmt::format("'{}'", line[at]));
}

/// Fields go by position, so a header that has the columns in another order suggests a mistake.
bool is_reordered(const CopyReader::Fields& header, const std::vector<const schema::LocalColumn*>& columns) {
  std::vector<std::string> given;
  std::vector<std::string> wanted;
  for (const auto& name : header) given.push_back(ascii_lower(trim(name.value_or(""))));
  for (const schema::LocalColumn* column : columns) wanted.push_back(ascii_lower(column->name));
  return given != wanted && std::ranges::is_permutation(given, wanted);
}

Row convert(const CopyReader::Fields& fields, const std::vector<const schema::LocalColumn*>& columns,
            const schema::Relation& relation, bool is_binary) {
  if (fields.size() != columns.size()) {
    throw Error(sqlstate::bad_copy_format, "there are {} fields for {} columns", fields.size(), columns.size())
        .hint(fields.size() == 1 && !is_binary ? diagnosis(fields[0].value_or("")) : "");
  }
  Row values;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const schema::LocalColumn& column = *columns[i];
    const schema::Attribute& stored = relation.attributes[column.position];
    if (!fields[i] && stored.not_null) throw schema::not_null_violation(relation, stored);
    try {
      Value value = !fields[i]  ? Value()
                    : is_binary ? interfaces::decode_binary(*fields[i], column.type)
                                : interfaces::decode_text(*fields[i], column.type);
      values.push_back(column.type == stored.type
                           ? std::move(value)
                           : cast(value, column.type, stored.type.unlimited(), CastMode::explicit_cast));
    } catch (Error& misfit) {
      throw std::move(misfit).in(fmt::format("column \"{}\"", column.name));
    }
  }
  return values;
}

std::uint64_t reinstate(core::Session& session, const schema::LocalRelation& dumped, storage::RowSource next) {
  std::uint64_t rows = 0;
  for (Row values; next(values); ++rows) {
    Row row(dumped.relation->attributes.size());
    for (std::size_t i = 0; i < values.size(); ++i) row[dumped.columns[i].position] = std::move(values[i]);
    session.reinstate(dumped.relation->id, std::move(row));
  }
  return rows;
}

std::uint64_t load(const Copy& statement, const CopyFormat& format, const storage::Spool& data, Binder& binder,
                   bool& has_reordered_header) {
  const ChangeTarget target(statement.table, binder, true);
  const schema::LocalRelation relation = format.has_system_values ? as_dumped(statement, binder) : target.relation();
  std::vector<const schema::LocalColumn*> columns;
  for (const schema::LocalColumn& column : relation.columns) columns.push_back(&column);
  if (!format.has_system_values) columns = chosen_columns(statement, target.relation());
  storage::Spool::Position position = 0;
  CopyReader reader(format, [&] { return position < data.end() ? std::optional(data.read(position)) : std::nullopt; });
  const bool is_binary = format.kind == CopyFormat::Kind::binary;
  CopyReader::Fields fields;
  const auto next = [&](Row& values) {
    try {
      if (!reader.next(fields)) return false;
      values = convert(fields, columns, *relation.relation, is_binary);
      return true;
    } catch (Error& fault) {
      throw std::move(fault).in(
          fmt::format("{} {} of the data", is_binary ? "row" : "line", std::max<std::uint64_t>(reader.line(), 1)));
    }
  };
  const std::uint64_t rows =
      format.has_system_values
          ? reinstate(binder.session(), relation, next)
          : query::insert_rows(binder.session(), target.change(query::Change::Kind::insert, columns), next);
  has_reordered_header = is_reordered(reader.header(), columns);
  return rows;
}

}  // namespace

std::uint64_t run_copy(const Copy& statement, interfaces::Environment& environment) {
  const CopyFormat format(statement.options);
  if (statement.file)
    environment.session.authorizer().require_owner("have files read or written; others use STDIN and STDOUT");
  if (format.asks_to_freeze) environment.output.notice("FREEZE is passed over: no row ever needs vacuuming");
  Parameters none;
  std::uint64_t rows = 0;
  if (!statement.is_input) {
    if (format.has_system_values) throw Error(sqlstate::not_supported, "SYSTEM is only for COPY FROM");
    with_binder(environment, none,
                [&](Binder& binder) { rows = copy_out(statement, format, binder, environment.output); });
    return rows;
  }
  // The data is taken in full first, so that a slow sender holds no lock, and the statement can be run again.
  const core::CancellationToken::Timing timing(environment.session.cancellation());
  interfaces::CopyShape shape{.is_binary = format.kind == CopyFormat::Kind::binary};
  with_binder(environment, none, [&](Binder& binder) {
    if (format.has_system_values) {
      shape.columns = as_dumped(statement, binder).columns.size();
      return;
    }
    const ChangeTarget target(statement.table, binder, true);
    const auto columns = chosen_columns(statement, target.relation());
    query::authorise(binder.session(), target.change(query::Change::Kind::insert, columns));
    shape.columns = columns.size();
  });
  storage::Spool data(environment.session.workspace());
  const auto take = [&](std::string_view piece) {
    environment.session.cancellation().check();
    data.add(piece);
  };
  if (statement.file) {
    read_file(*statement.file, environment.session, take);
  } else {
    environment.output.copy_in(shape, take);
  }
  bool has_reordered_header = false;
  with_binder(environment, none,
              [&](Binder& binder) { rows = load(statement, format, data, binder, has_reordered_header); });
  if (has_reordered_header) {
    environment.output.warning(
        "the header has the columns in another order, but COPY goes by position; list them after the table's name");
  }
  return rows;
}

}  // namespace preci::relational

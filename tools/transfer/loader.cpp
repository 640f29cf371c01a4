#include "tools/transfer/loader.h"

#include <filesystem>

#include "base/support/text.h"

namespace preci::transfer {
namespace {

using Verb = api::Call::Verb;

constexpr std::size_t batch_bytes = 512U << 10;
constexpr std::size_t most_faults_told = 10;
constexpr std::size_t most_waiting_rows = 20'000;
constexpr std::size_t most_retries = 20;

bool is_about_rows(const Error& error) {
  return error.state().code.starts_with("22") || error.state().code.starts_with("23");
}

}  // namespace

Loader::Loader(api::Port& database, Destination destination, RecordReader& records, const std::string& file,
               const std::string& rejects_file)
    : database_(database),
      destination_(std::move(destination)),
      records_(records),
      file_(file),
      rejects_file_(rejects_file) {
  if (std::error_code missing; std::filesystem::equivalent(file, rejects_file, missing))
    throw Error(sqlstate::invalid_parameter, "the rejects must not be written over the file itself");
}

void Loader::start() {
  records_.rewind();
  stored_ = rejected_ = 0;
  first_faults_.clear();
  rejects_.reset();
  if (!rejects_file_.empty()) rejects_.emplace(rejects_file_, Audience::of_file(file_)).write(records_.opening);
}

/// The fault's message goes on from the line's number.
void Loader::reject(const InputRecord& record, const Error& fault) {
  const auto placed = [&] {
    return Error(fault.state(), "{}, {} {}{}", file_, records_.unit, record.line, fault.what());
  };
  if (!rejects_) {
    const std::string skipping = records_.can_skip ? fmt::format("--skip {} or ", record.place().text()) : "";
    const std::string advice =
        fmt::format("{} Nothing is loaded; {}--rejects FILE would load the other rows.", fault.advice(), skipping);
    throw placed().hint(std::string(trim(advice)));
  }
  const bool is_text = records_.unit == "line";
  const bool is_ended = !is_text || record.written.ends_with('\n') || record.written.ends_with('\r');
  rejects_->write(is_ended ? record.written : record.written + '\n');
  if (rejected_++ >= most_faults_told) return;
  const auto lines = is_text ? std::ranges::count(trim(record.written), '\n') + 1 : 1;
  first_faults_.push_back(lines > 1 ? placed().in(fmt::format("a row of {} lines", lines)) : placed());
}

Loader::ConvertedRows Loader::next_batch() {
  ConvertedRows batch;
  std::size_t bytes = 0;
  for (InputRecord record; bytes < batch_bytes && records_.next(record);) {
    std::optional<Row> values;
    try {
      if (record.fault) throw Error(record.fault->state(), ": {}", record.fault->what()).hint(record.fault->advice());
      values = destination_.convert(record);
    } catch (const Error& fault) {
      reject(record, fault);
      continue;
    }
    bytes += api::rough_bytes(*values);
    batch.push_back({{record.line, rejects_ ? record.written : "", record.last_line}, std::move(*values)});
    batch.back().record.object = record.object;
  }
  return batch;
}

void Loader::append(std::span<const ConvertedRow> rows, bool begins) {
  api::Call call{
      .verb = Verb::append, .handle = destination_.handle, .number = begins ? 1 : 0, .rows = destination_.shape};
  for (const ConvertedRow& row : rows) call.rows.values.push_back(row.values);
  ask(database_, call);
}

std::optional<Error> Loader::flush() {
  try {
    stored_ += ask(database_, {.verb = Verb::load, .handle = destination_.handle}).number;
    return std::nullopt;
  } catch (const Error& error) {
    if (!is_about_rows(error)) throw;
    return error;
  }
}

// All at once is much the fastest, but does not say which row has broken a rule.
void Loader::load() {
  start();
  append({}, true);
  for (ConvertedRows batch = next_batch(); !batch.empty(); batch = next_batch()) append(batch, false);
  if (flush()) load_in_parts();
  if (rejects_) rejects_->finish();
}

void Loader::report(interfaces::Output& output, const std::string& relation, const std::string& advice) const {
  for (const Error& fault : first_faults_) output.warning(visible(fault.what()));
  const auto rows = [](std::uint64_t count) { return fmt::format("{} row{}", count, count == 1 ? "" : "s"); };
  if (rejected_ > 0) output.warning(fmt::format("{} went to {}{}", rows(rejected_), rejects_file_, advice));
  output.notice(fmt::format("imported {} into {}", rows(stored_), relation));
}

// An owner may come later in the file than its member, so those rows are tried again at the end.
void Loader::load_in_parts() {
  start();
  ConvertedRows waiting;
  for (ConvertedRows batch = next_batch(); !batch.empty(); batch = next_batch()) store_part(batch, &waiting);
  for (std::size_t round = 0, before = 0; round < most_retries && waiting.size() != before; ++round) {
    before = waiting.size();
    const ConvertedRows again = std::exchange(waiting, {});
    store_part(again, &waiting);
  }
  store_part(waiting, nullptr);
}

void Loader::store_part(std::span<const ConvertedRow> rows, ConvertedRows* waiting) {
  if (rows.empty()) return;
  append(rows, true);
  const std::optional<Error> fault = flush();
  if (!fault) return;
  if (rows.size() > 1) {
    store_part(rows.first(rows.size() / 2), waiting);
    store_part(rows.subspan(rows.size() / 2), waiting);
    return;
  }
  if (waiting != nullptr && fault->state() == sqlstate::foreign_key_violation) {
    if (waiting->size() == most_waiting_rows) {
      const std::size_t oldest = most_waiting_rows / 2;
      store_part(std::span(*waiting).first(oldest), nullptr);
      waiting->erase(waiting->begin(), waiting->begin() + oldest);
    }
    waiting->push_back(rows.front());
    return;
  }
  reject(rows.front().record, Error(fault->state(), ": {}", fault->what()).hint(fault->advice()));
}

}  // namespace preci::transfer

#include "tests/core/recovery/crash_simulator.h"

#include <algorithm>

#include "tests/support/other_zstd.h"
#include "tests/support/sampling.h"
#include "tests/support/transcript.h"

namespace preci::testing {
namespace {

using Step = CrashSimulator::Step;

constexpr std::size_t user_count = 3;

core::Options options_on(MemoryFileSystem& disk) {
  if (disk.kind("/far") == storage::PathKind::missing) disk.make_folder("/far");
  return {.if_missing = storage::IfMissing::create,
          .pool_bytes = 14 * storage::block_bytes,
          .work_memory_bytes = 16'000,
          .checkpoint_log_bytes = 60'000,
          .lock_escalation = 60,
          .has_checkpoint_thread = false,
          .files = &disk};
}

class Workload {
 public:
  explicit Workload(std::uint64_t seed) : random_(seed) {
    add(0,
        "begin; create table a (k int primary key, v text, n int); create table b (k int, a int references a on delete "
        "cascade); "
        "create private table p (k int primary key, v text); commit");
    if (seed % 3 == 1) add(0, "alter system set log_copy = 'copy'");
    if (seed % 3 == 2) add(0, "alter system set log_archive = 'archive'");
    for (int round = 0; round < 3; ++round) {
      interleave();
      change_schema();
      add(0, fmt::format("insert into p values {}", rows(pick(1000), 12, "({}, '{}')")));
      add(0, pick(3) > 0 ? "save table p" : "restore table p");
    }
    add(1, "begin; " + change(1));  // Left open, for the closing to roll back.
  }

  std::vector<Step> steps;

 private:
  int pick(int choices) { return static_cast<int>(random_() % choices); }
  void add(std::size_t user, std::string text) { steps.push_back({user, std::move(text)}); }

  std::string rows(int first, int count, std::string_view form) {
    std::string list;
    for (int i = 0; i < count; ++i) {
      const std::string text(pick(20) == 0 ? 3000 : pick(150), static_cast<char>('a' + pick(26)));
      list += (i > 0 ? ", " : "") + fmt::format(fmt::runtime(form), first + i, text);
    }
    return list;
  }

  /// Mostly in a range of keys that is the user's own, so that most steps meet no lock.
  std::string change(std::size_t user) {
    const int low = 1000 * (pick(8) == 0 ? pick(user_count) : static_cast<int>(user));
    const std::string own = fmt::format("k >= {} and k < {}", low, low + 1000);
    switch (pick(7)) {
      case 0:
      case 1:
      case 2: return fmt::format("insert into a (k, v) values {}", rows(low + pick(950), 1 + pick(30), "({}, '{}')"));
      case 3: return fmt::format("insert into b (k, a) select k + {}, k from a where {} and k % 2 = 0", pick(9), own);
      case 4:
        return fmt::format("update a set v = v || 'longer', n = {} where {} and k % 3 = {}", pick(99), own, pick(3));
      case 5: return fmt::format("delete from a where {} and k % 4 = {}", own, pick(4));
      default:
        return fmt::format(
            "create temp table if not exists t (k int, v text); insert into t select k, v from a where {}", own);
    }
  }

  void interleave() {
    for (std::size_t user = 1; user < user_count; ++user) add(user, "begin");
    for (int left = 12; left > 0; --left) {
      const std::size_t user = pick(user_count);
      const int kind = user == 0 ? -1 : pick(12);
      add(user, kind == 0   ? "savepoint s"
                : kind == 1 ? "rollback to s"
                : kind == 2 ? "commit and chain"
                            : change(user));
      if (left == 8) steps.push_back({.overlap = 4});
    }
    const std::string name = fmt::format("'x{}'", steps.size());
    add(1, pick(4) > 0 ? "commit" : "rollback");
    add(2, "prepare transaction " + name);
    add(0, change(0));
    if (pick(2) == 0) add(0, "checkpoint");
    add(0, (pick(3) > 0 ? "commit prepared " : "rollback prepared ") + name);
  }

  void change_schema() {
    constexpr std::string_view edits[] = {
        "create index on a (n)", "alter table b add note text default 'x'", "create index on b (k)",
        "create table c (k int primary key); insert into c select k from a", "create index on p (v)"};
    constexpr std::string_view storages[] = {
        "AREA SECTION\nREL A OWN 2 2\nSURROGATE SECTION\nA 2 4 2",
        "PINDEX SECTION\nA B-TREE\nB B-TREE",
        "SURROGATE SECTION\nB 1 3 3",
        "AREA SECTION\nREL ALL FAR DEF 2\nFOLDER FAR '/far'",
        "SET SECTION\nB ALL CHAIN PARENT CLUSTERED\nTRANSFORM SECTION\nALL ZSTD\nA FLAG",
        "SET SECTION\nB ALL ARRAY\nTRANSFORM SECTION\nALL TRANSPOSE\nA EXTRACT V\nB COLLECT",
        "SET SECTION\nB ALL VALUE\nFILE SECTION\nALL ORDERED\nTRANSFORM SECTION\nA PARTITION HASH N 3\nALL "
        "CONVERT\nALL DIVIDE 99"};
    add(1, fmt::format("begin; {}", edits[pick(std::size(edits))]));
    add(1, change(1));
    if (pick(2) == 0) add(0, "checkpoint");
    const int ending = pick(4);
    add(1, ending == 0 ? "rollback" : ending == 1 ? "prepare transaction 'schema'" : "commit");
    if (ending == 1) add(0, pick(2) == 0 ? "commit prepared 'schema'" : "rollback prepared 'schema'");
    steps.push_back({0, std::string(storages[pick(std::size(storages))]), true});
  }

  std::mt19937_64 random_;
};

/// All that is committed, and the names of the transactions in doubt.
std::string logged_state(User& reader) {
  std::string state = reader.connection.show("schema") + reader.connection.show("storage");
  for (const char* query :
       {"select * from a order by 1", "select * from b order by 1, 2", "select * from c order by 1"})
    state += reader.attempt(query);
  for (const auto& [name, time] : reader.connection.session().database().in_doubt()) state += name;
  return state;
}

/// A transaction in doubt may have the relation locked, so the shadow is judged when none is.
std::string private_state(User& reader) {
  return reader.connection.session().database().in_doubt().empty() ? reader.attempt("select * from p order by 1") : "";
}

bool is_failure_of_disk(const Error& error) {
  return error.state() == sqlstate::io_error || error.state() == sqlstate::disk_full;
}

}  // namespace

/// One pass through the steps, to their end or to the first failure of the disk.
class CrashSimulator::Run {
 public:
  Run(const std::vector<Step>& steps, MemoryFileSystem& disk)
      : steps_(steps), disk_(disk), database_("db", options_on(disk)) {
    for (std::size_t user = 0; user < user_count; ++user)
      users_.emplace_back(database_).connection.session().cancellation().never_waits = true;
  }

  core::Database& database() { return database_; }
  std::size_t acknowledged() const { return acknowledged_; }
  bool has_one_in_flight() const { return is_in_flight_; }
  std::function<void(const Step&)> after_step = [](const Step&) {};

  void play(std::size_t end) {
    while (acknowledged_ < end && !disk_.has_failed()) {
      const Step& step = steps_[acknowledged_];
      is_in_flight_ = true;
      try {
        if (step.overlap > 0) {
          database_.checkpoint([&] {
            acknowledge(step);
            play(acknowledged_ + step.overlap);
          });
          continue;
        }
        api::Connection& connection = users_[step.user].connection;
        if (step.is_storage_schema) {
          connection.define(".storage", {"step", step.text});
        } else {
          connection.run({"step", step.text});
        }
      } catch (const Error& error) {
        if (is_failure_of_disk(error)) return;
      }
      acknowledge(step);
    }
  }

 private:
  void acknowledge(const Step& step) {
    is_in_flight_ = false;
    ++acknowledged_;
    after_step(step);
  }

  const std::vector<Step>& steps_;
  MemoryFileSystem& disk_;
  core::Database database_;
  std::deque<User> users_;
  std::size_t acknowledged_ = 0;
  bool is_in_flight_ = false;
};

CrashSimulator::CrashSimulator(std::uint64_t seed) : seed_(seed), random_(seed), steps_(Workload(seed).steps) {
  MemoryFileSystem disk;
  Run run(steps_, disk);
  User reader(run.database());
  std::string shadow = private_state(reader);
  states_.push_back(logged_state(reader) + shadow);
  run.after_step = [&](const Step& step) {
    if (&step == &steps_.front() || step.text == "save table p") shadow = private_state(reader);
    states_.push_back(logged_state(reader) + (run.database().in_doubt().empty() ? shadow : ""));
  };
  run.play(steps_.size());
}

CrashSimulator::States CrashSimulator::allowed(std::size_t acknowledged, bool has_one_in_flight) const {
  return has_one_in_flight ? States{states_[acknowledged], states_[acknowledged + 1]} : States{states_[acknowledged]};
}

void CrashSimulator::examine(MemoryFileSystem& disk, const States& allowed, bool cuts_restart,
                             const std::string& where) {
  if (!fault_.empty()) return;
  ++points_;
  std::vector<std::unique_ptr<MemoryFileSystem>> cuts;
  if (cuts_restart)
    disk.before_change = [&](const std::string&, bool) { cuts.push_back(disk.after_power_cut(random_)); };
  std::string wrong;
  std::optional<OtherZstd> upgraded;
  if (random_() % 2 == 0) upgraded.emplace();
  try {
    core::Database database("db", options_on(disk));
    User reader(database);
    wrong = std::ranges::count(allowed, logged_state(reader) + private_state(reader)) == 0
                ? "the data is not as it should be"
                : reader.faults();
  } catch (const Error& error) {
    wrong = error.report();
  }
  disk.before_change = nullptr;
  if (!wrong.empty()) fault_ = fmt::format("seed {}, {}: {}", seed_, where, wrong);
  for (std::size_t i = 0; i < cuts.size(); ++i)
    examine(*cuts[i], allowed, false, fmt::format("{}, and change {} of the restart", where, i));
}

void CrashSimulator::cut_power_everywhere() {
  struct Cut {
    std::unique_ptr<MemoryFileSystem> disk;
    States allowed;
    std::string where;
  };
  std::vector<Cut> cuts;
  const auto examine_cuts = [&] {
    for (const Cut& cut : std::exchange(cuts, {})) examine(*cut.disk, cut.allowed, random_() % 12 == 0, cut.where);
  };
  MemoryFileSystem disk;
  std::optional<Run> run(std::in_place, steps_, disk);
  disk.forgets_sync = forgets_sync;
  // Copies of the disk are taken as the work goes on, and examined between steps.
  States now = allowed(0, true);
  disk.before_change = [&](const std::string& path, bool) {
    if (run) now = allowed(run->acknowledged(), run->has_one_in_flight());
    if (fault_.empty())
      cuts.push_back({disk.after_power_cut(random_), now, fmt::format("change {} (to {})", disk.changes(), path)});
  };
  run->after_step = [&](const Step&) { examine_cuts(); };
  run->play(steps_.size());
  now = allowed(steps_.size(), false);
  run.reset();
  examine_cuts();
}

/// Without a power cut first: the program is simply started again, and so can read what a failed sync never saved.
/// Whatever it then shows must outlast a power cut, and so must what it goes on to commit.
void CrashSimulator::examine_and_go_on(MemoryFileSystem& disk, const States& allowed, const std::string& where) {
  std::unique_ptr<MemoryFileSystem> at_once;
  std::unique_ptr<MemoryFileSystem> later;
  std::string shown;
  std::string committed;
  try {
    core::Database database("db", options_on(disk));
    User user(database);
    shown = logged_state(user) + private_state(user);
    if (std::ranges::count(allowed, shown) == 0) throw Error(sqlstate::damaged_data, "the data is not as it should be");
    at_once = disk.after_power_cut(random_);
    for (const auto& [name, time] : database.in_doubt()) database.decide(name, true);
    user.run("create table if not exists c (k int primary key); insert into c values (-1)");
    committed = logged_state(user) + private_state(user);
    later = disk.after_power_cut(random_);
  } catch (const Error& error) {
    fault_ = fmt::format("seed {}, {}: {}", seed_, where, error.report());
    return;
  }
  examine(*at_once, {shown}, false, where + ", and a power cut just after reopening");
  examine(*later, {committed}, false, where + ", and a later power cut");
}

void CrashSimulator::fail_everywhere(SqlState error) {
  for (std::uint64_t change = 0; fault_.empty(); change += sampling_stride) {
    MemoryFileSystem disk;
    States states;
    bool has_sync_failed = false;
    {
      Run run(steps_, disk);
      const std::uint64_t failing = disk.changes() + change;
      disk.fail_change(failing, error);
      disk.before_change = [&, failing](const std::string&, bool is_sync) {
        if (disk.changes() == failing) has_sync_failed = is_sync;
      };
      run.play(steps_.size());
      states = allowed(run.acknowledged(), run.has_one_in_flight());
    }
    if (!disk.has_failed()) return;
    const std::string where = fmt::format("{} at change {}", error.code, change);
    if (has_sync_failed || random_() % 2 == 0) {
      examine_and_go_on(disk, states, where);
    } else {
      examine(*disk.after_power_cut(random_), states, false, where);
    }
  }
}

}  // namespace preci::testing

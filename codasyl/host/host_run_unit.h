#pragma once

#include <map>
#include <memory>

#include "codasyl/engine/status.h"
#include "codasyl/host/host_description.h"
#include "codasyl/parser/syntax.h"
#include "interfaces/environment.h"

namespace preci::codasyl {

/// How a verb of a compiled program is joined to it. The verb's text has $1, $2 and so on for its operands. It may also
/// be `TEST EMPTY|MEMBER|OWNER|TENANT [set]`; or nothing, if it only binds records.
struct VerbLinkage {
  /// Where the program has its registers. These numbers are stored.
  ///
  /// The first two are IDMS's SUBSCHEMA-CTRL, with names of 16 and of 18 bytes. The others have DB-STATUS in 7 bytes,
  /// the answer to a test (Y, N or blank) in 1, DB-KEY in 4, DB-RECORD-NAME, DB-SET-NAME and DB-REALM-NAME in 32
  /// each, and ERROR-STATUS in 4.
  enum class RegisterBlock : std::uint8_t { subschema_control, wide_subschema_control, registers, idms_registers };
  static constexpr std::size_t register_bytes = 112;

  RegisterBlock block = RegisterBlock::subschema_control;
  std::vector<HostFormat> operands;
  std::vector<HostRecord> records;  ///< Those that it binds.
  std::vector<std::string> keep_lists;
  bool deals_with_errors = false;
  bool shows_keys = false;  ///< Whether the program looks at DBKEY. Each key that is given out takes memory.

  static void fields(auto& self, auto& archive) {
    archive(self.block, self.operands, self.records, self.keep_lists, self.deals_with_errors, self.shows_keys);
  }
};

/// FINISH TASK, COMMIT TASK or ROLLBACK TASK.
using TaskVerb = std::variant<Finish, Commit, RollBack>;

/// The run unit of a compiled program and its subprograms, which have the records and the registers in their own
/// memory.
class HostRunUnit {
 public:
  using Records = std::vector<std::pair<std::string, std::string>>;

  /// What a verb has done to the program's records, and what it asks of the other run units.
  struct Effects {
    bool has_unbound = false;  ///< All, before any that the verb has bound.
    bool has_bound = false;
    Records changed;
    std::optional<TaskVerb> task_verb;
  };

  HostRunUnit(interfaces::Environment& environment, std::string subschema, VerbLinkage::RegisterBlock block);
  HostRunUnit(const HostRunUnit&) = delete;
  HostRunUnit& operator=(const HostRunUnit&) = delete;
  ~HostRunUnit();

  /// Checks a verb's names and the user's rights, and gives it its tree. It adds the keep lists that are known so far.
  void compile(schema::Section& section, VerbLinkage& linkage);

  bool is_bound() const;
  /// While it is not bound: its next verbs work in this session. Its records stay bound.
  void move_to(interfaces::Environment& environment);
  /// Does as another run unit's verb has asked, if it is bound.
  void follow(const TaskVerb& verb);

  /// Counts a statement of another language that has changed data as part of its work, if it is bound.
  void note_change();
  /// Whether another language has undone some of its work, since the last call.
  bool take_lost_changes();
  /// Rolls it back and ends it. Its verbs then get a bad status, until the program binds or readies it again.
  void interrupt();

  /// Takes the bytes of a bound record that the program has changed.
  void take(const std::string& record, std::string_view bytes);
  /// `passed` are the registers, the operands and the records to bind; it may change them. The section and its
  /// linkage must outlive this.
  Effects perform(const schema::Section& section, const VerbLinkage& linkage, std::span<std::string> passed);

 private:
  class Engine;
  struct BoundRecord {
    const HostRecord* layout = nullptr;
    std::string bytes;
  };

  /// Between run units it catches up with changes to the schemas.
  Engine& engine();
  void bind(const VerbLinkage& linkage, std::span<std::string> areas, Effects& effects);

  interfaces::Environment* environment_;
  std::string subschema_;
  VerbLinkage::RegisterBlock block_;
  std::map<std::string, BoundRecord> bindings_;
  std::unique_ptr<Engine> engine_;
};

}  // namespace preci::codasyl

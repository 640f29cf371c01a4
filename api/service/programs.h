#pragma once

#include "api/client/call.h"
#include "api/service/task.h"

namespace preci::api {

/// Carries out the calls of the precompiler and of precompiled programs.
class Programs {
 public:
  explicit Programs(interfaces::Environment& environment) : environment_(environment), task_(environment) {}

  void perform(const Call& call, Answer& answer);

 private:
  std::uint32_t record_number(Task::Unit& unit, const std::string& record);
  SectionReply run(SectionCall call);
  void run_statement(LoadedModule& module, SectionCall& call, SectionReply& reply);
  void run_verb(LoadedModule& module, SectionCall& call, SectionReply& reply);

  interfaces::Environment& environment_;
  Task task_;
  std::vector<std::pair<Task::Unit*, std::string>> records_;  ///< By the numbers that the program has for them.
};

}  // namespace preci::api

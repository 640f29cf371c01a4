#pragma once

#include "api/service/navigator.h"
#include "api/service/programs.h"
#include "api/service/statements.h"
#include "api/service/unloads.h"

namespace preci::api {

/// Carries out a program's calls on a session in this process. The environment must outlive it.
class Service final : public Port {
 public:
  explicit Service(interfaces::Environment& environment)
      : environment_(environment),
        statements_(environment),
        navigator_(environment),
        programs_(environment),
        unloads_(environment) {}

  Answer perform(const Call& call) override;
  void perform_in(const Call& call, Answer& answer) override;

 private:
  void dispatch(const Call& call, Answer& answer);
  void control(const Call& call);

  interfaces::Environment& environment_;
  Statements statements_;
  Navigator navigator_;
  Programs programs_;
  Unloads unloads_;
  Handle last_handle_ = 0;
  std::optional<std::uint64_t> told_settings_;
};

}  // namespace preci::api

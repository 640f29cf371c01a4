#pragma once

#include "api/call.h"
#include "api/loaded_module.h"

namespace preci::api {

/// Carries out the calls of the precompiler and of precompiled programs. All the modules and run units of one session
/// share its transaction.
class Programs {
 public:
  explicit Programs(interfaces::Environment& environment) : environment_(environment) {}

  void perform(const Call& call, Answer& answer);

 private:
  struct Unit {
    Unit(interfaces::Environment& environment, const std::string& subschema, codasyl::VerbLinkage::Block block,
         codasyl::HostRunUnit::Company& company)
        : run_unit(environment, subschema, block, company) {}

    codasyl::HostRunUnit run_unit;
    const LoadedModule* module = nullptr;  ///< That of its latest verb.
    std::map<std::string, std::uint32_t> record_numbers;
  };

  LoadedModule& module(const std::string& stamp_and_name);
  Unit& unit(std::uint64_t address, const schema::Section& section, const Linkage& linkage);
  std::uint32_t record_number(Unit& unit, const std::string& record);
  SectionReply run(SectionCall call);
  void run_verb(LoadedModule& module, SectionCall& call, SectionReply& reply);
  void leave();

  interfaces::Environment& environment_;
  std::map<std::string, LoadedModule> modules_;
  codasyl::HostRunUnit::Company company_;
  std::map<std::tuple<std::uint64_t, std::string, codasyl::VerbLinkage::Block>, Unit> units_;
  std::vector<std::pair<Unit*, std::string>> records_;  ///< By the numbers that the program has for them.
};

}  // namespace preci::api

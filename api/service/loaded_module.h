#pragma once

#include "api/service/host_values.h"
#include "interfaces/interface.h"

namespace preci::api {

/// An access module as one session runs it. It has its own cursors, prepared statements and results of the algebra.
class LoadedModule final : private interfaces::Output {
 public:
  /// Refuses as admit() does.
  LoadedModule(interfaces::Environment& host, const std::string& name, const std::string& stamp);
  ~LoadedModule() override;

  /// Refuses if the module has gone or is disabled, or the user may not run it.
  void admit();
  const schema::Section& section(std::uint32_t number) const;
  const Linkage& linkage(std::uint32_t number) { return part(number).linkage; }
  /// Runs `work` with the rights that the section has, in the session of `guard`, which must be the same user's.
  void with_rights(std::uint32_t number, core::Authorizer& authorizer, FunctionRef<void()> work);

  /// For any section but a verb's. An error of the statement goes in the reply. Returns whether it has changed rows.
  bool run(std::uint32_t number, std::vector<std::string> passed, SectionReply& reply);

 private:
  struct LoadedSection {
    explicit LoadedSection(const schema::Section& section)
        : linkage(deserialize<Linkage>(section.linkage)), inputs(linkage.inputs), outputs(linkage.outputs) {}

    Linkage linkage;
    HostValues inputs;
    HostValues outputs;
    std::unique_ptr<interfaces::Prepared> prepared;
  };

  /// A statement that the program has made as it ran.
  struct DynamicStatement {
    schema::Section section;
    std::unique_ptr<interfaces::Prepared> prepared;
  };
  struct Named {
    std::string text;
    std::vector<interfaces::ResultColumn> columns;
    std::size_t parameters = 0;
    /// For each section that runs it, since those differ in their variables.
    std::map<std::uint32_t, std::unique_ptr<DynamicStatement>> uses;
  };

  /// The section that is being run.
  struct Running {
    LoadedSection& part;
    std::span<std::string> outputs;
    SectionReply& reply;
    std::optional<std::vector<interfaces::ResultColumn>> columns;
    bool is_change = false;
  };

  LoadedSection& part(std::uint32_t number);
  interfaces::Prepared& prepared(std::uint32_t number);
  interfaces::Interpreter& interpreter(const std::string& language);
  std::unique_ptr<DynamicStatement> make(std::uint32_t number, std::string text, std::vector<Type> types);
  Named& named(const std::string& name);
  void act(std::uint32_t number, std::span<const std::string> inputs);
  void execute(interfaces::Prepared& statement, const Row& values);

  void begin_result(std::span<const interfaces::ResultColumn> columns) override;
  void add_rows(const Batch& rows) override;
  void end_result(std::string_view command) override { completed(command); }
  void display(std::string_view) override {}
  void completed(std::string_view summary) override;
  void notice(std::string_view) override {}
  void warning(std::string_view text) override;
  void copy_out(interfaces::CopyShape shape, FunctionRef<void(Bytes)> produce) override;
  void copy_in(interfaces::CopyShape shape, Bytes consume) override;

  interfaces::Environment environment_;
  std::string name_;
  std::string stamp_;
  layout::DictionaryPointer admitted_in_;
  layout::DictionaryPointer home_;  ///< That which has the module.
  const schema::Module* module_ = nullptr;
  schema::UserId creator_{};
  std::map<std::string, std::unique_ptr<interfaces::Interpreter>> interpreters_;
  std::vector<std::unique_ptr<LoadedSection>> parts_;
  std::map<std::string, Named> named_;
  Running* running_ = nullptr;
};

}  // namespace preci::api

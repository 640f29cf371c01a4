#pragma once

#include "codasyl/verbs.h"
#include "interfaces/environment.h"

namespace preci::codasyl {

/// A running program: its view of the database, its variables and its run unit. A shell adds to one program as it goes.
class Program {
 public:
  Program(interfaces::Environment& environment, const Name& subschema);

  /// Compiles all the statements before it runs any, so that a misspelt name changes nothing.
  void run(std::span<const Statement> statements);
  bool is_ready() const { return run_unit_.is_ready(); }

 private:
  using Step = std::function<Flow()>;

  Step compile(std::span<const Statement> statements);
  Step compile(const Invoke& statement);
  Step compile(const DataEntry& entry);
  Step compile(const Assignment& statement);
  Step compile(const Display& statement);
  Step compile(const If& statement);
  Step compile(const Perform& statement);
  Step compile(Flow flow);
  Step compile(const Verb& verb);
  Operand value_for(const Item& target, const Expression& value);

  interfaces::Environment& environment_;
  Network network_;
  WorkArea work_area_;
  RunUnit run_unit_;
  Verbs verbs_;
};

}  // namespace preci::codasyl

#pragma once

#include <memory>
#include <type_traits>
#include <utility>

namespace preci::inline base {

template <class Signature>
class FunctionRef;

/// A borrowed callable, for parameters: unlike std::function it never allocates. It must not outlive its target.
template <class Result, class... Arguments>
class FunctionRef<Result(Arguments...)> {
 public:
  template <class Target>
    requires(!std::is_same_v<std::remove_cvref_t<Target>, FunctionRef> &&
             std::is_invocable_r_v<Result, Target&, Arguments...>)
  FunctionRef(Target&& target)
      : target_(std::addressof(target)), call_([](const void* erased, Arguments&&... arguments) -> Result {
          auto* typed = static_cast<std::remove_reference_t<Target>*>(const_cast<void*>(erased));
          return static_cast<Result>((*typed)(std::forward<Arguments>(arguments)...));
        }) {}

  // NOLINTNEXTLINE(performance-unnecessary-value-param): they are forwarded, which the check cannot see in a pack.
  Result operator()(Arguments... arguments) const { return call_(target_, std::forward<Arguments>(arguments)...); }

 private:
  const void* target_;
  Result (*call_)(const void*, Arguments&&...);
};

}  // namespace preci::inline base

// Loads plug-ins, and presents each as a local interface.

#include "api/c/plugins.h"

#include <algorithm>
#include <filesystem>

#include <dlfcn.h>

#include "algebra/algebra_interface.h"
#include "api/c/handles.h"
#include "api/c/plugin_output.h"
#include "api/client/client.h"
#include "api/service/service.h"
#include "base/support/text.h"
#include "codasyl/codasyl_interface.h"
#include "relational/sql_interface.h"

namespace preci::api {
namespace {

/// The session of a plug-in's user, as a connection.
class BorrowedSession final : public Backing {
 public:
  explicit BorrowedSession(interfaces::Environment& environment) : service_(environment) {}

  Port& port() override { return service_; }
  void define(std::string_view extension, const std::string&) override {
    throw Error(sqlstate::not_supported, "a plug-in cannot run a {} file", extension);
  }
  void on_notice(preci_notice_handler*, void*) override {
    throw Error(sqlstate::not_supported, "a plug-in's notices go to its user");
  }

 private:
  Service service_;
};

class PluginInterpreter final : public interfaces::Interpreter {
 public:
  PluginInterpreter(const preci_plugin& plugin, interfaces::Environment& environment)
      : plugin_(plugin),
        output_(environment.output),
        db_{std::make_shared<Link>(std::make_unique<BorrowedSession>(environment)), true} {
    forget_latest_error();
    if (plugin_.open(&db_, &state_) == PRECI_ERROR) throw latest_plugin_error(0);
  }
  PluginInterpreter(const PluginInterpreter&) = delete;
  PluginInterpreter& operator=(const PluginInterpreter&) = delete;
  ~PluginInterpreter() override {
    plugin_.close(state_);
    db_.link->close();
  }

  void run(const SourceText& source) override {
    preci_output answers{db_.link, &output_};
    call(plugin_.run, source, answers);
  }

  std::unique_ptr<interfaces::Prepared> prepare(SourceText source, std::vector<Type>) override {
    if (plugin_.describe == nullptr)
      return prepare_as_text(*this, std::move(source),
                             interfaces::text_columns({std::string(interfaces::display_column)}));
    preci_output description{db_.link, nullptr};
    call(plugin_.describe, source, description);
    return prepare_as_text(*this, std::move(source), description.described);
  }

 private:
  void call(decltype(preci_plugin::run) function, const SourceText& source, preci_output& answers) {
    constexpr std::size_t most_nested = 16;
    thread_local std::size_t depth = 0;
    if (depth == most_nested) throw Error(sqlstate::too_complex, "plug-ins have called each other {} deep", depth);
    const std::string text(source.text());
    forget_latest_error();
    ++depth;
    const bool has_failed = function(state_, text.c_str(), &answers) == PRECI_ERROR;
    --depth;
    std::optional<Error> error = has_failed ? std::optional(latest_plugin_error(source.text().size())) : std::nullopt;
    answers.finish(has_failed);
    if (error) source.translating([&] { throw std::move(*error); });
  }

  const preci_plugin& plugin_;
  interfaces::Output& output_;
  preci_db db_;
  void* state_ = nullptr;
};

class PluginInterface final : public interfaces::Interface {
 public:
  explicit PluginInterface(const preci_plugin& plugin) : plugin_(plugin) {}

  Description describe() const override { return {plugin_.name, plugin_.extension, plugin_.summary, plugin_.example}; }
  std::unique_ptr<interfaces::Interpreter> open(interfaces::Environment& environment) const override {
    return std::make_unique<PluginInterpreter>(plugin_, environment);
  }
  bool is_complete(std::string_view text) const override {
    return plugin_.is_complete == nullptr || plugin_.is_complete(std::string(text).c_str()) != 0;
  }
  bool has_own_control(std::string_view text) const override {
    return plugin_.claims != nullptr && plugin_.claims(std::string(text).c_str()) != 0;
  }

 private:
  const preci_plugin& plugin_;
};

bool is_word(std::string_view text) {
  const auto is_lower = [](char c) { return c >= 'a' && c <= 'z'; };
  return !text.empty() && text.size() <= max_name_bytes && is_lower(text.front()) &&
         std::ranges::all_of(text, [&](char c) { return is_lower(c) || is_digit(c) || c == '_'; });
}

/// What is wrong with it, if anything is.
std::string fault_of(const preci_plugin* plugin) {
  if (plugin == nullptr) return "it has no preci_plugin_entry";
  if (plugin->version < 1 || plugin->version > PRECI_PLUGIN_VERSION) {
    return fmt::format("it was built for version {} of the contract, and this is version {}", plugin->version,
                       PRECI_PLUGIN_VERSION);
  }
  if (plugin->name == nullptr || plugin->extension == nullptr || plugin->summary == nullptr ||
      plugin->example == nullptr)
    return "it lacks a name, extension, summary or example";
  if (plugin->open == nullptr || plugin->close == nullptr || plugin->run == nullptr)
    return "it lacks open, close or run";
  if (!is_word(plugin->name) || plugin->extension[0] != '.' || !is_word(plugin->extension + 1))
    return "its name, and its extension after the dot, must be words in lower case";
  if (is_definition_language(plugin->name) || is_definition_language(plugin->extension + 1))
    return "its name or extension is that of a kind of schema";
  return {};
}

// The path is made absolute, so that the loader looks nowhere else.
const preci_plugin& load(const std::string& file) {
  std::error_code fault;
  if (!std::filesystem::is_regular_file(file, fault))
    throw Error(sqlstate::missing_file, "there is no file \"{}\" to load as a plug-in", file);
  void* library = dlopen(std::filesystem::absolute(file).c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) throw Error(sqlstate::invalid_parameter, "cannot load a plug-in: {}", dlerror());
  const auto entry = reinterpret_cast<decltype(&preci_plugin_entry)>(dlsym(library, "preci_plugin_entry"));
  const preci_plugin* plugin = entry != nullptr ? entry() : nullptr;
  if (const std::string reason = fault_of(plugin); !reason.empty())
    throw Error(sqlstate::invalid_parameter, "\"{}\" cannot be a plug-in, since {}", file, reason);
  return *plugin;
}

}  // namespace

interfaces::Registry interfaces_with(const std::vector<std::string>& plugins) {
  interfaces::Registry all;
  all.add(relational::make_interface());
  all.add(algebra::make_interface());
  all.add(codasyl::make_interface());
  for (const std::string& file : plugins) all.add(std::make_unique<PluginInterface>(load(file)));
  return all;
}

bool is_definition_language(std::string_view name) {
  return name == "schema" || name == "storage" || name == "subschema" || name == "ddl";
}

const interfaces::Registry& built_in_interfaces() {
  static const interfaces::Registry registry = interfaces_with({});
  return registry;
}

}  // namespace preci::api

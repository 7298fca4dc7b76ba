// The `external` clause of a function (section 12.9 of the specification).
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "modelica/typing/builtins.hpp"
#include "modelica/typing/components.hpp"
#include "modelica/typing/expressions.hpp"
#include "modelica/typing/functions.hpp"

namespace trimtab::modelica {
namespace {

Expr argument_of(const Value& value, Span span) {
  if (value.type.has_fields()) {
    base::fail("unsupported",
               "passing a record or function to an external function is not supported", span);
  }
  return value.expr;
}

dae::LocalId result_of(const Routine& routine, const Value& value, Span span) {
  const Expr whole = argument_of(value, span);
  const auto* local = whole.as<dae::Local>();
  if (local == nullptr || !whole.operands().empty() || !whole.is_scalar() ||
      dae::index_of(local->local) < routine.frame.input_count) {
    base::fail("type", "the result of an external function must go to a scalar output", span);
  }
  return local->local;
}

/// With no call written, the variables are passed in order, each array followed by its sizes.
void add_default_call(Context& context, const Routine& routine, dae::External& external,
                      Span span) {
  external.symbol = routine.instance->scopes[0]->owner->definition->name;
  for (Member* member : routine.instance->components) {
    Component& variable = context.tree().component_of(*member);
    if (variable.is_protected) {
      continue;
    }

    const Value value = value_of(context, variable, span);
    if (routine.outputs == std::vector{&variable} && value.rank() == 0) {
      external.result = result_of(routine, value, span);
      continue;
    }
    external.arguments.push_back(argument_of(value, span));
    for (Expr& size : dae::sizes_of(value.expr)) {
      external.arguments.push_back(std::move(size));
    }
  }
}

void add_written_call(const Site& site, const Routine& routine, const syntax::External& written,
                      dae::External& external) {
  const auto& call = *written.call->as<syntax::Call>();
  external.symbol = syntax::dotted(call.function);
  for (const syntax::Expression* argument : call.positional) {
    external.arguments.push_back(argument_of(translate(site, *argument), argument->span));
  }
  if (written.result != nullptr) {
    external.result = result_of(routine, translate(site, *written.result), written.result->span);
  }
}

/// What C's function of this name computes, where the equation form has it as an operation.
Expr as_operation(const Routine& routine, const dae::External& external, Span span) {
  const std::optional<dae::Op> op =
      elementary_function(external.symbol == "fabs" ? "abs" : external.symbol);
  const bool is_pair = external.symbol == "atan2" || external.symbol == "pow";
  const auto is_real = [](const Expr& argument) {
    return argument.is_scalar() && argument.type() == dae::Type::real;
  };
  if (!external.result || external.arguments.size() != (is_pair ? 2U : 1U) ||
      !std::all_of(external.arguments.begin(), external.arguments.end(), is_real) ||
      routine.frame.locals[dae::index_of(*external.result)].type != dae::Type::real) {
    return {};
  }
  if (is_pair) {
    return dae::apply(external.symbol == "pow" ? dae::Op::power : dae::Op::atan2,
                      external.arguments, span);
  }
  return op && external.symbol != "abs" ? dae::apply(*op, external.arguments, span) : Expr();
}

/// Reads what says where a user's own C is (section 12.9.4).
class Annotations {
public:
  Annotations(const Site& site, const syntax::External& written) : site_(site), written_(written) {}

  void read(dae::External& external) const {
    for (const std::string& text : strings("Include")) {
      external.include += (external.include.empty() ? "" : "\n") + text;
    }
    external.libraries = strings("Library");
    for (const std::string& name : external.libraries) {
      check_library_name(name);
    }

    add_folders("IncludeDirectory", "Resources/Include", external);
    add_folders("LibraryDirectory", "Resources/Library", external);
    external.folders.push_back(external.folders.back() + "/linux64");
    external.folders.push_back(own_folder());
  }

private:
  [[nodiscard]] std::vector<std::string> strings(std::string_view name) const {
    const syntax::Modification* given = syntax::find_argument(written_.annotation, name);
    if (given == nullptr || given->value == nullptr) {
      return {};
    }
    const Value value = translate(site_, *given->value);
    if (!value.type.is(Kind::string)) {
      base::fail("type", fmt::format("{} must be a String", name), given->value->span);
    }

    const dae::Value texts = site_.context->evaluate(value.expr);
    std::vector<std::string> all;
    for (std::int64_t at = 0; at < texts.size(); ++at) {
      all.push_back(texts.string(at));
    }
    std::erase(all, "");
    return all;
  }

  void check_library_name(const std::string& name) const {
    const auto is_plain = [](unsigned char c) {
      return std::isalnum(c) != 0 || std::string_view("_+-.").find(char(c)) != std::string::npos;
    };
    if (!std::ranges::all_of(name, is_plain)) {
      base::fail("external-code", fmt::format("'{}' is no name of a library", name), written_.span,
                 "give the name alone, and its folder as LibraryDirectory");
    }
  }

  static std::string folder_of(const Stored& stored) {
    namespace fs = std::filesystem;
    const fs::path file = stored.folder.empty() ? stored.file : stored.folder + "/";
    return (fs::current_path() / file).parent_path().string();
  }

  /// Of the innermost class round the function that has a file, or else of the outermost.
  [[nodiscard]] std::string own_folder(bool outermost = false) const {
    const Class* at = site_.scope->owner;
    while (at->enclosing != nullptr && (outermost || at->stored == nullptr)) {
      at = at->enclosing->owner;
    }
    return folder_of(at->stored != nullptr ? *at->stored : Stored{.folder = "."});
  }

  /// A URI such as modelica://Package.Part/Resources, or a path from the function's own folder.
  [[nodiscard]] std::string resolved(std::string_view uri) const {
    constexpr std::string_view scheme = "modelica://";
    if (!uri.starts_with(scheme)) {
      uri.remove_prefix(uri.starts_with("file://") ? 7 : 0);
      return (std::filesystem::path(own_folder()) / uri).string();
    }

    uri.remove_prefix(scheme.size());
    std::string names(uri.substr(0, uri.find('/')));
    const std::string_view path = uri.substr(names.size());
    const std::string top = names.substr(0, names.find('.'));
    const Stored* package = site_.context->tree().library().top(top);
    if (package == nullptr) {
      return own_folder() + std::string(path);
    }
    std::ranges::replace(names, '.', '/');
    return folder_of(*package) + (package->folder.empty() ? "" : names.substr(top.size())) +
           std::string(path);
  }

  void add_folders(std::string_view name, const char* usual, dae::External& external) const {
    const std::vector<std::string> given = strings(name);
    for (const std::string& uri : given) {
      external.folders.push_back(resolved(uri));
    }
    if (given.empty()) {
      external.folders.push_back(own_folder(true) + "/" + usual);
    }
  }

  const Site& site_;
  const syntax::External& written_;
};

/// Nothing in the model calls a destructor, so its constructor brings it in.
void complete_destructor(Context& context, const Routine& constructor, Span span) {
  const Scope* object = constructor.of->enclosing;
  Member* destructor = constructor.of->definition->name == "constructor" && object != nullptr
                           ? object->instance->find("destructor")
                           : nullptr;
  if (destructor != nullptr && destructor->is_class()) {
    complete(context, signature_of(context, context.tree().class_of(*destructor), {}, span));
  }
}

}  // namespace

void translate_external(Context& context, Routine& routine, Scope& scope) {
  const syntax::External& written = *scope.body().external;
  dae::External external{written.language.empty() ? "C" : syntax::unquote(written.language)};
  if (written.call != nullptr) {
    add_written_call({&context, &scope, &routine.frame}, routine, written, external);
  } else {
    add_default_call(context, routine, external, written.span);
  }

  if (const Expr value = as_operation(routine, external, written.span)) {
    routine.function.body.push_back(
        {dae::Assign{dae::local(external.result.value(), dae::Type::real, {}), value},
         written.span});
    return;
  }
  if (written.annotation != nullptr) {
    const Site site{&context, &scope};
    Annotations(site, written).read(external);
    complete_destructor(context, routine, written.span);
  }
  routine.function.external = std::move(external);
}

}  // namespace trimtab::modelica

#include "cli/options.hpp"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <iostream>

#include "base/diagnostic.hpp"
#include "base/sources.hpp"

namespace trimtab::cli {

namespace {

/// Names the first word that nothing takes, with the option or command that it resembles.
std::string explain_extras(const CLI::App& app) {
  const std::string word = app.remaining(true).front();
  const std::vector<CLI::App*> used = app.get_subcommands();
  std::vector<std::string> known;
  if (used.empty()) {
    for (const CLI::App* command : app.get_subcommands({})) {
      known.push_back(command->get_name());
    }
  } else {
    for (const CLI::Option* option : used.front()->get_options()) {
      known.push_back(option->get_name());
    }
  }
  const std::string closest = base::closest_name(word.substr(0, word.find('=')), known);
  return (used.empty() ? "there is no command " : "there is no option ") + word +
         (closest.empty() ? "" : "; did you mean " + closest + "?");
}

int refuse(const std::string& text) {
  std::cerr << base::render(
      {"usage", text, {}, {}, "trimtab --help lists the commands and their options"}, {});
  return static_cast<int>(base::Fault::usage);
}

}  // namespace

void Options::flag(const std::string& name, bool& value, const std::string& help) {
  command_->add_flag(name, value, help);
}

void Options::flag(const std::string& name, const std::function<void()>& take,
                   const std::string& help) {
  command_->add_flag_callback(name, take, help);
}

void Options::text(const std::string& name, std::string& value, const std::string& kind,
                   const std::string& help) {
  command_->add_option(name, value, help)->type_name(kind);
}

/// CLI11 reads through long double, which would round some numbers twice.
void Options::number(const std::string& name, std::optional<double>& value,
                     const std::string& help) {
  const auto read = [&value](const CLI::results_t& given) {
    char* end = nullptr;
    value = std::strtod(given.back().c_str(), &end);
    return !given.back().empty() && *end == '\0';
  };
  command_->add_option(name, read, help)->type_name("NUMBER");
}

void Options::integer(const std::string& name, std::int64_t least, std::int64_t most,
                      const std::function<void(std::int64_t)>& take, const std::string& help) {
  command_->add_option_function<std::int64_t>(name, take, help)
      ->type_name("N")
      ->check(CLI::Range(least, most));
}

void Options::list(const std::string& name, std::vector<std::string>& values,
                   const std::string& kind, const std::string& help,
                   const std::vector<std::string>& choices) {
  if (!name.starts_with('-')) {
    command_->add_option(name, values, help);
    return;
  }
  const auto keep = [&values](const CLI::results_t& given) {
    values = given;
    return true;
  };
  CLI::Option* option = command_->add_option(name, keep, help)
                            ->type_name(kind)
                            ->allow_extra_args(false)
                            ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  if (!choices.empty()) {
    option->check(CLI::IsMember(choices));
  }
}

void Options::choice(const std::string& name, const std::vector<std::string>& choices,
                     const std::function<void(std::size_t)>& take, const std::string& help) {
  const auto read = [choices, take](const std::string& chosen) {
    take(std::ranges::find(choices, chosen) - choices.begin());
  };
  command_->add_option_function<std::string>(name, read, help)->check(CLI::IsMember(choices));
}

std::variant<const Command*, int> parse(const std::vector<Command>& commands, int count,
                                        const char* const* words) {
  CLI::App app("Trimtab takes a model of a plant and its controller from simulation to firmware.",
               "trimtab");
  app.set_version_flag("--version", "trimtab " TRIMTAB_VERSION);
  app.require_subcommand(0, 1);
  for (const Command& command : commands) {
    CLI::App& own = *app.add_subcommand(command.name, command.summary);
    own.footer("Example: " + command.example);
    Options options(own);
    command.declare(options);
  }

  try {
    app.parse(count, words);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ExtrasError&) {
    return refuse(explain_extras(app));
  } catch (const CLI::ParseError& error) {
    return refuse(error.what());
  }
  if (app.get_subcommands().empty()) {
    std::cerr << app.help();
    return static_cast<int>(base::Fault::usage);
  }
  return &*std::ranges::find(commands, app.get_subcommands().front()->get_name(), &Command::name);
}

}  // namespace trimtab::cli

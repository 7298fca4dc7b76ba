// The pipeline: files and options in, a compiled model out.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "driver/inputs.hpp"
#include "driver/recording.hpp"
#include "driver/timing.hpp"
#include "fixed/options.hpp"
#include "kernel/engine.hpp"
#include "law/law.hpp"
#include "lower/lower.hpp"
#include "modelica/front_end.hpp"

namespace trimtab::driver {

enum class EngineKind : std::uint8_t { jit, interpreter };

struct Request {
  modelica::Request source;
  TimingRequest timing;
  std::optional<base::FileId> input_file;
  std::vector<std::string> record;

  /// The component that is the controller, its arithmetic, and the method that discretises it. That
  /// is by default the plant's if it is a Runge-Kutta method, and otherwise rk4.
  std::string controller;
  law::Numeric numeric = law::Numeric::f64;
  std::optional<lower::Method> controller_method;
  /// Run what only one branch of a selector needs in that branch alone.
  bool conditional_evaluation = true;
  fixed::Options fixed;
  /// In fixed point: run the controller in f64 beside it, and record both.
  bool compare = false;
  /// The controller is to leave the simulator. With no other, the whole model is one.
  bool for_target = false;
  /// Call `sim::Observer::tick` after each step of the controller.
  bool tapped = false;
  /// Translating may compile and call a user's external C, where the model's structure rests on it.
  bool runs_users_c = true;
  /// As in `lower::Options`. The model's outputs, and what the patterns in `observe` name, are then
  /// computed whether or not they are recorded.
  bool stepped_outside = false;
  std::vector<std::string> observe;

  /// Changes the flat model before anything else sees it.
  std::function<void(dae::Model&)> edit;

  EngineKind engine = EngineKind::jit;
  /// The same bits on every machine: no fused multiply-add.
  bool reproducible = false;
  /// Write out every array equation, which gives the same results more slowly.
  bool expand_arrays = false;

  /// `on_dump` gets the form after each of these stages.
  std::vector<std::string> dump;
  std::function<void(const std::string& text)> on_dump;
};

/// In the order of the pipeline.
const std::vector<std::string>& stage_names();

/// Constant, so any number of instances can share it.
struct CompiledModel {
  analysis::SortedModel sorted;
  Timing timing;
  Inputs inputs;
  std::vector<Channel> channels;

  lower::Options lowering;
  lower::Lowered lowered;
  kernel::Layout layout;
  std::unique_ptr<kernel::Engine> engine;

  double translate_seconds = 0;
  double compile_seconds = 0;
};

/// Null if it reported errors. A later stage throws `base::Error` at its first. If fixed point is
/// asked for, the controller is still in f64, and all its variables are watched.
std::unique_ptr<const CompiledModel> compile(const Request& request, base::Sources& sources,
                                             base::Diagnostics& diagnostics);

/// A model that `compile` gave for this request, with this law in the place of its own.
std::unique_ptr<const CompiledModel> with_fixed_law(const CompiledModel& reference,
                                                    const Request& request, law::Law law);

}  // namespace trimtab::driver

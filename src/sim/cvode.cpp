#include "sim/cvode.hpp"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <algorithm>
#include <cmath>

#include "base/diagnostic.hpp"

namespace trimtab::sim {

namespace {

constexpr long steps_a_call = 2000;
/// Past this many states, a dense Jacobian costs more than a Krylov method's iterations.
constexpr sunindextype most_dense_states = 400;
constexpr int krylov_dimension = 30;

template <class Pointer>
using Owned = std::unique_ptr<std::remove_pointer_t<Pointer>, void (*)(Pointer)>;

template <class Pointer>
Owned<Pointer> own(Pointer pointer, std::type_identity_t<void (*)(Pointer)> destroy) {
  if (pointer == nullptr) {
    throw std::bad_alloc();
  }
  return {pointer, destroy};
}

Owned<SUNContext> make_context() {
  SUNContext context = nullptr;
  SUNContext_Create(nullptr, &context);
  return own(context, [](SUNContext used) { SUNContext_Free(&used); });
}

void require(int status) {
  if (status != CV_SUCCESS) {
    base::internal_error("CVODE refuses a setting, with status " + std::to_string(status));
  }
}

}  // namespace

struct Cvode::Solver {
  explicit Solver(Problem given) : problem(std::move(given)) {
    N_VConst(0, states.get());
    require(CVodeInit(memory.get(), &derivatives, 0, states.get()));
    require(CVodeSetUserData(memory.get(), this));
    require(CVodeSetErrFile(memory.get(), nullptr));
    require(CVodeSetMaxNumSteps(memory.get(), steps_a_call));
    require(CVodeSetMaxStep(memory.get(), problem.longest_step));
    // A model that jumps inside noEvent needs many cuts of one step.
    require(CVodeSetMaxErrTestFails(memory.get(), 30));
    require(CVodeSetMaxConvFails(memory.get(), 30));

    const Owned<N_Vector> tolerances = new_vector();
    std::ranges::copy(problem.absolute_tolerances, N_VGetArrayPointer(tolerances.get()));
    require(CVodeSVtolerances(memory.get(), problem.relative_tolerance, tolerances.get()));
    attach_linear_solver();
    watch_indicators();
  }

  [[nodiscard]] Owned<N_Vector> new_vector() const {
    return own(N_VNew_Serial(size, context.get()), &N_VDestroy);
  }

  void attach_linear_solver() {
    const auto free = [](SUNLinearSolver used) { SUNLinSolFree(used); };
    if (size > most_dense_states) {
      linear =
          own(SUNLinSol_SPGMR(states.get(), SUN_PREC_NONE, krylov_dimension, context.get()), free);
    } else {
      matrix = own(SUNDenseMatrix(size, size, context.get()), &SUNMatDestroy);
      linear = own(SUNLinSol_Dense(states.get(), matrix.get(), context.get()), free);
    }
    require(CVodeSetLinearSolver(memory.get(), linear.get(), matrix.get()));
  }

  void watch_indicators() {
    if (problem.indicator_count > 0) {
      std::vector<int> falling(problem.indicator_count, -1);
      require(CVodeRootInit(memory.get(), static_cast<int>(problem.indicator_count), &indicators));
      require(CVodeSetRootDirection(memory.get(), falling.data()));
    }
  }

  static int derivatives(double time, N_Vector at, N_Vector rates, void* self) {
    const Problem& problem = static_cast<Solver*>(self)->problem;
    return problem.derivatives(time, N_VGetArrayPointer(at), N_VGetArrayPointer(rates)) ? 0 : 1;
  }

  static int indicators(double time, N_Vector at, double* values, void* self) {
    return static_cast<Solver*>(self)->problem.indicators(time, N_VGetArrayPointer(at), values) ? 0
                                                                                                : 1;
  }

  [[nodiscard]] std::int64_t steps_since_restart() const {
    long steps = 0;
    CVodeGetNumSteps(memory.get(), &steps);
    return steps;
  }

  Problem problem;
  sunindextype size = static_cast<sunindextype>(problem.absolute_tolerances.size());
  Owned<SUNContext> context = make_context();
  Owned<N_Vector> states = new_vector();
  Owned<SUNMatrix> matrix{nullptr, nullptr};
  Owned<SUNLinearSolver> linear{nullptr, nullptr};
  Owned<void*> memory =
      own(CVodeCreate(CV_BDF, context.get()), [](void* used) { CVodeFree(&used); });
  double time = 0;
  int status = CV_SUCCESS;
  std::int64_t earlier_steps = 0;
};

Cvode::Cvode(Problem problem) : solver_(std::make_unique<Solver>(std::move(problem))) {}

Cvode::~Cvode() = default;

void Cvode::restart(double time) {
  solver_->earlier_steps = steps();
  solver_->time = time;
  require(CVodeReInit(solver_->memory.get(), time, solver_->states.get()));
}

Cvode::Outcome Cvode::advance(double target, double barrier) {
  void* memory = solver_->memory.get();
  require(CVodeSetStopTime(memory, barrier));
  solver_->status = CVode(memory, target, solver_->states.get(), &solver_->time, CV_NORMAL);
  switch (solver_->status) {
    case CV_SUCCESS:
    case CV_TSTOP_RETURN:
      solver_->time = target;
      return Outcome::arrived;
    case CV_ROOT_RETURN:
      return Outcome::crossed;
    case CV_TOO_MUCH_WORK:
      return Outcome::paused;
    default:
      return Outcome::failed;
  }
}

double Cvode::time() const {
  return solver_->time;
}

std::span<double> Cvode::states() const {
  return {N_VGetArrayPointer(solver_->states.get()), static_cast<std::size_t>(solver_->size)};
}

std::int64_t Cvode::steps() const {
  return solver_->earlier_steps + solver_->steps_since_restart();
}

std::string Cvode::failure() const {
  switch (solver_->status) {
    case CV_TOO_MUCH_WORK:
      return "the solver's steps have become too short to get on";
    case CV_TOO_MUCH_ACC:
      return "the tolerance is too tight for double precision";
    case CV_ERR_FAILURE:
      return "the solver cannot meet the tolerance, even with the shortest step";
    case CV_CONV_FAILURE:
      return "the solver's iteration does not converge, even with the shortest step";
    default:
      return "the solver fails, with CVODE's status " + std::to_string(solver_->status);
  }
}

std::size_t Cvode::least_accurate_state() const {
  const Owned<N_Vector> errors = solver_->new_vector();
  const Owned<N_Vector> weights = solver_->new_vector();
  CVodeGetEstLocalErrors(solver_->memory.get(), errors.get());
  CVodeGetErrWeights(solver_->memory.get(), weights.get());
  N_VProd(errors.get(), weights.get(), errors.get());

  const std::span<const double> sizes(N_VGetArrayPointer(errors.get()), states().size());
  return std::ranges::max_element(sizes, {}, [](double size) { return std::abs(size); }) -
         sizes.begin();
}

}  // namespace trimtab::sim

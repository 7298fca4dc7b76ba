#include <algorithm>
#include <utility>

#include "kernel/passes/element_map.hpp"
#include "kernel/passes/passes.hpp"
#include "kernel/passes/range_set.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::kernel::passes {
namespace {

class StoreRemover {
public:
  explicit StoreRemover(const Subject& subject) : analysis_(subject.analyse()) {
    for (const Access& access : analysis_.effects_of(subject.function.body).accesses) {
      if (!access.writes && is_local(access.buffer)) {
        local_reads_.add(access);
      }
    }
  }

  /// Goes backwards, knowing which elements the rest of the block writes before it reads them.
  void remove(Block& block) {
    Overwritten overwritten(analysis_.offsets());
    Block kept;
    for (auto statement = block.rbegin(); statement != block.rend(); ++statement) {
      if (const auto* store = as<Store>(*statement)) {
        if (is_never_read(*store) || overwritten.find(store->buffer, store->offset) != nullptr) {
          continue;
        }
        overwritten.set(store->buffer, store->offset, {});
      } else {
        for_each_block(*statement, [&](Block& inner) { remove(inner); });
        note_reads(*statement, overwritten);
      }
      kept.push_back(std::move(*statement));
    }

    std::reverse(kept.begin(), kept.end());
    block = std::move(kept);
  }

private:
  using Overwritten = ElementMap<std::monostate>;

  void note_reads(const Statement& statement, Overwritten& overwritten) const {
    const Effects effects = analysis_.effects_of(statement);
    if (effects.leaves || is<Trap, HostCall>(statement)) {
      overwritten.clear();
    }
    for (const Access& access : effects.accesses) {
      if (!access.writes) {
        overwritten.forget(access);
      }
    }
  }

  [[nodiscard]] bool is_local(BufferId buffer) const {
    return analysis_.program()[buffer].storage == Storage::local;
  }

  [[nodiscard]] bool is_never_read(const Store& store) const {
    return is_local(store.buffer) &&
           !local_reads_.overlaps(store.buffer, analysis_.reach(store.buffer, store.offset));
  }

  Analysis analysis_;
  RangeSet local_reads_;
};

}  // namespace

void remove_dead_stores(const Subject& subject) {
  StoreRemover(subject).remove(subject.function.body);
}

}  // namespace trimtab::kernel::passes

// What the handles of the C interface point to. Each knows its kind, since C# and LabVIEW pass
// them all as plain pointers, and no compiler stops one from being given for another.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "c/boundary.hpp"
#include "poolsieve/bench.hpp"

namespace poolsieve::c {

struct NamedBench {
  Bench bench;
  std::vector<std::string> sample_names;
  std::vector<std::string> pool_names;
  std::vector<std::vector<std::string>> later_pool_names;  ///< For each of `Bench::rounds`.
};

Assay to_assay(const poolsieve_assay& given);

struct SizedDecoding {
  Decoding decoding;
  std::size_t samples;
};

template <typename Opaque>
struct Kind;
template <>
struct Kind<poolsieve_design> {
  using Value = Design;
  static constexpr std::string_view kName = "design";
};
template <>
struct Kind<poolsieve_results> {
  using Value = Results;
  static constexpr std::string_view kName = "results";
};
template <>
struct Kind<poolsieve_decoder> {
  using Value = std::unique_ptr<const Decoder>;
  static constexpr std::string_view kName = "decoder";
};
template <>
struct Kind<poolsieve_bench> {
  using Value = NamedBench;
  static constexpr std::string_view kName = "bench";
};
template <>
struct Kind<poolsieve_decoding> {
  using Value = SizedDecoding;
  static constexpr std::string_view kName = "decoding";
};

struct Handle {
  explicit Handle(std::string_view name) : kind(name) {}
  virtual ~Handle() = default;

  std::string_view kind;
};

template <typename Opaque>
struct Box final : Handle {
  // NOLINTNEXTLINE(performance-unnecessary-value-param): the other kinds are moved.
  explicit Box(typename Kind<Opaque>::Value given)
      : Handle(Kind<Opaque>::kName), value(std::move(given)) {}

  typename Kind<Opaque>::Value value;
};

/// What a handle holds, as const as the handle is.
template <typename Opaque>
auto& held(Opaque* handle) {
  using Plain = std::remove_const_t<Opaque>;
  constexpr bool kConst = std::is_const_v<Opaque>;
  constexpr std::string_view kName = Kind<Plain>::kName;
  if (handle == nullptr) fail("the ", kName, " handle must not be NULL");
  auto* const base = reinterpret_cast<std::conditional_t<kConst, const Handle, Handle>*>(handle);
  if (base->kind != kName) fail("expected a ", kName, " handle, got a ", base->kind, " handle");
  return static_cast<std::conditional_t<kConst, const Box<Plain>, Box<Plain>>*>(base)->value;
}

/// The place for a new handle. It reads NULL until `deliver`, so a failure leaves nothing to free.
template <typename Opaque>
class Output {
 public:
  explicit Output(Opaque** place) noexcept : place_(place) {
    if (place_ != nullptr) *place_ = nullptr;
  }

  template <typename Make>
  void prepare(const Make& make) {
    if (place_ == nullptr) fail("the place for the new ", Kind<Opaque>::kName, " must not be NULL");
    box_ = std::make_unique<Box<Opaque>>(make());
  }
  void deliver() noexcept { *place_ = reinterpret_cast<Opaque*>(box_.release()); }

 private:
  Opaque** place_;
  std::unique_ptr<Handle> box_;
};

/// The whole of a function that makes one handle, from the value that `make` returns.
template <typename Opaque, typename Make>
poolsieve_status create(Opaque** place, poolsieve_error* error, const Make& make) noexcept {
  Output output(place);
  return guarded(error, [&] {
    output.prepare(make);
    output.deliver();
  });
}

}  // namespace poolsieve::c

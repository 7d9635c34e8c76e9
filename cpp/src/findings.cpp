// The wording of every finding that the library makes.
#include "findings.hpp"

#include <algorithm>
#include <cmath>

#include "check.hpp"

namespace poolsieve {
namespace {

using detail::text;
namespace code = detail::code;

class Wording {
 public:
  Wording(const Finding& finding, const Names& names) : finding_(finding), names_(names) {}

  std::string message() const {
    for (const auto part : {&Wording::fit, &Wording::mishap, &Wording::bench}) {
      if (std::string words = (this->*part)(); !words.empty()) {
        return round() + words + meanwhile();
      }
    }
    return finding_.message;
  }

 private:
  bool is(const char* name) const { return finding_.code == name; }
  double figure(std::size_t at) const {
    return at < finding_.figures.size() ? finding_.figures[at] : 0;
  }
  double tenths(std::size_t at) const { return std::round(figure(at) * 10) / 10; }

  template <typename Name>
  static std::string listed(const Indices& indices, const Name& name) {
    constexpr std::size_t kShown = 20;
    std::string words;
    for (std::size_t at = 0; at < std::min(indices.size(), kShown); ++at) {
      words += (at == 0 ? "" : ", ") + name(indices[at]);
    }
    return indices.size() > kShown ? text(words, " and ", indices.size() - kShown, " more") : words;
  }
  std::string pool(Index index) const { return names_.pool ? names_.pool(index) : text(index); }
  std::string well(Index index) const {
    return names_.well ? text(pool(index), " (", names_.well(index), ")") : pool(index);
  }
  std::string pools() const {
    return (finding_.pools.size() == 1 ? "pool " : "pools ") +
           listed(finding_.pools, [&](Index index) { return pool(index); });
  }
  std::string wells(const Indices& indices) const {
    return (indices.size() == 1 ? "pool " : "pools ") +
           listed(indices, [&](Index index) { return well(index); });
  }
  std::string span() const {
    if (finding_.pools.empty()) return "The plate";
    return text("The plate with pools ", well(finding_.pools.front()), " to ",
                well(finding_.pools.back()));
  }
  std::string samples() const {
    return listed(finding_.samples,
                  [&](Index index) { return names_.sample ? names_.sample(index) : text(index); });
  }
  std::string counted(const char* one, const char* many) const {
    return text(finding_.samples.size(), " ", finding_.samples.size() == 1 ? one : many);
  }
  std::string samples_are() const { return counted("sample is", "samples are"); }
  std::string in_doubt() const {
    if (finding_.samples.empty() || finding_.severity == Severity::kStop) return "";
    return " Retests because of it: " + samples() + ".";
  }

  std::string round() const {
    return finding_.round == 0 ? "" : text("Round ", finding_.round + 1, ": ");
  }

  const char* controls() const {
    if (figure(2) == 0) return " Check the negative controls.";
    return figure(3) == 0 ? " The negative controls have no Ct, which speaks for weak positives."
                          : " A negative control has a Ct too, which speaks for background.";
  }

  const char* meanwhile() const {
    if (finding_.severity != Severity::kStop || is(code::kLeftUnexplained)) return "";
    if (!finding_.holds_negatives) return " Until this is settled, likely positives are retests.";
    if (finding_.pools.empty()) return " Until this is settled, every sample is a retest.";
    return " Until this is settled, every sample in those pools is a retest.";
  }

  std::string fit() const {
    if (is(code::kUnexplainedPool)) {
      return "No likely positive sample explains the positive " + pools() + ".";
    }
    if (is(code::kNoReadablePool)) {
      return samples_are() + " in no readable pool and must be retested: " + samples() + ".";
    }
    if (is(code::kInhibited)) {
      return "The internal control was very late in the negative " + pools() +
             ". An inhibited pool clears nobody." + in_doubt();
    }
    if (is(code::kWeakEvidence)) {
      return samples_are() +
             " called positive from more negative pools than positive ones: " + samples() +
             ". Check the number of positives that the decoder assumed, and confirm by a retest.";
    }
    if (is(code::kTooManyPositives)) {
      const std::string about = figure(0) > 0 ? text(": about ", std::lround(figure(0))) : "";
      return "There are too many positives for this design to resolve" + about +
             ". Do the retests, and use more pools next time.";
    }
    if (is(code::kNoNegativePool)) {
      return "Every pool is positive, so no sample is cleared: there are too many positives for "
             "this design, the plate is contaminated, or its empty wells need a Ct cutoff.";
    }
    if (is(code::kLateBackground)) {
      return text("Most pools that look empty have a Ct. The ", finding_.pools.size(),
                  " late ones, near Ct ", tenths(0),
                  ", may be background or weak positives, so the samples that could explain them "
                  "are retests.",
                  controls(), " If it is background, set a Ct cutoff such as ", figure(1), ".");
    }
    if (is(code::kEarlyBackground)) {
      return text("No sample explains ", pools(), " near Ct ", tenths(0),
                  ", which is early for background. Check for contamination or the wrong design.");
    }
    if (is(code::kBadFit)) {
      return text("The results fit the design badly: about ", std::lround(figure(0)),
                  " pools are positive without a cause, or negative despite a likely sample. Check "
                  "for the wrong design, a rotated plate or contamination.");
    }
    if (is(code::kCtScatter)) {
      return text("The results fit the design badly: the Ct values scatter by ", tenths(0),
                  " cycles or more. Check for the wrong design or a pipetting fault.");
    }
    if (is(code::kNotConverged)) {
      return "The decoder has not converged: it found rival explanations and could not weigh them. "
             "The probabilities are rough, and the samples in doubt are retests.";
    }
    return "";
  }

  std::string mishap() const {
    const char* const seems = finding_.severity == Severity::kStop ? " seems to" : " may";
    if (is(code::kRotated)) {
      return span() + seems + " have been read turned by 180 degrees: the results fit a rotated " +
             "plate." + in_doubt();
    }
    if (is(code::kTransposed)) {
      return span() + seems + " have been filled down the columns instead of along the rows, or " +
             "the reverse: the results fit a transposed plate." + in_doubt();
    }
    if (is(code::kSwapped)) {
      return "The neighbouring " + wells(finding_.pools) + " may have changed places." + in_doubt();
    }
    if (is(code::kCarryOver)) {
      const auto source = static_cast<Index>(figure(0));
      Indices reached = finding_.pools;
      reached.erase(std::remove(reached.begin(), reached.end(), source), reached.end());
      return "The strong pool " + well(source) + " may have leaked into " + wells(reached) + "." +
             in_doubt();
    }
    if (is(code::kReoriented)) {
      return text(figure(1) == 0 ? span() : "Every plate", " was decoded as ",
                  figure(0) == 0 ? "rotated by 180 degrees" : "transposed",
                  ", as asked, and not as it was read.");
    }
    return "";
  }

  std::string bench() const {
    if (is(code::kContradicts)) {
      return counted("retest contradicts", "retests contradict") +
             " the pools, and the calls follow the retests: " + samples() +
             ". Check that no samples were mixed up.";
    }
    if (is(code::kInconclusive)) {
      return counted("sample has", "samples have") +
             " no valid retest yet, and cannot be called negative: " + samples() + ".";
    }
    if (is(code::kLeftUnexplained)) {
      const std::string left =
          "After the retests, no sample is left to explain the positive " + pools();
      if (finding_.severity == Severity::kNote) return left + ".";
      if (finding_.severity == Severity::kCheck) {
        return left + ". Look for contamination, a mix-up or a failed retest of " + samples() + ".";
      }
      return left + ". The wrong tube may have been picked, or the later plate failed. " +
             "Check the tubes, and test these again, alone: " + samples() + ".";
    }
    if (is(code::kNotTested))
      return samples_are() + " excluded, and not tested: " + samples() + ".";
    if (is(code::kUntestedSuspect)) {
      return counted("excluded sample", "excluded samples") +
             " may be positive, if any of it reached the pools: " + samples() +
             ". Ask for a new specimen.";
    }
    return "";
  }

  const Finding& finding_;
  const Names& names_;
};

bool is_warning(const Finding& finding) { return finding.severity != Severity::kNote; }

}  // namespace

std::string describe(const Finding& finding, const Names& names) {
  return Wording(finding, names).message();
}

bool detail::is_mishap(const Finding& finding) {
  return finding.code == code::kRotated || finding.code == code::kTransposed ||
         finding.code == code::kSwapped || finding.code == code::kCarryOver;
}

void detail::word_findings(Decoding& decoding) {
  decoding.warnings.clear();
  for (Finding& finding : decoding.findings) {
    if (finding.message.empty()) finding.message = describe(finding);
    if (is_warning(finding)) decoding.warnings.push_back(finding.message);
  }
}

void detail::adopt_warnings(Decoding& decoding) {
  auto& findings = decoding.findings;
  const auto known =
      static_cast<std::size_t>(std::count_if(findings.begin(), findings.end(), is_warning));
  for (std::size_t at = known; at < decoding.warnings.size(); ++at) {
    findings.push_back({code::kDecoderWarning, Severity::kCheck, decoding.warnings[at]});
  }
}

}  // namespace poolsieve

// The only file of the checker that knows about Python.
#include <nanobind/nanobind.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "rules.hpp"

namespace checker {
namespace {

void construct(Question* self, std::vector<List> links, std::vector<List> others, int width, List given) {
    require(links.size() <= most_symbols, "there are too many symbols");
    new (self) Question{std::move(links), std::move(others), width, std::move(given)};
}

std::pair<List, std::vector<List>> check(const Question& question, const nanobind::bytes& piece) {
    const auto* bytes = static_cast<const unsigned char*>(piece.data());
    const std::size_t length = piece.size();
    const nanobind::gil_scoped_release release;
    Paths paths = check_piece(question, bytes, length);
    return {std::move(paths.started_from), std::move(paths.deferred)};
}

void stop(Question& question) { question.is_stopped = true; }

}  // namespace
}  // namespace checker

NB_MODULE(_checker, module) {
    module.attr("MOST_SYMBOLS") = checker::most_symbols;
    nanobind::class_<checker::Question>(module, "Question")
        .def("__init__", &checker::construct)
        .def("check", &checker::check)
        .def("stop", &checker::stop);
}

// What all bindings share. Long calls release the GIL and take it back to poll.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "common/graph.hpp"

namespace circuitwidth {
namespace {

namespace nb = nanobind;
using namespace nb::literals;

using Pairs = std::vector<std::pair<int, int>>;
using ShouldStop = nb::typed<nb::callable, bool()>;

// The memory of a contiguous array.
struct ArrayMemory : Py_buffer {
    [[gnu::noinline]] ArrayMemory(nb::handle array, int flags) {
        if (PyObject_GetBuffer(array.ptr(), this, flags)) throw nb::python_error();
    }
    ~ArrayMemory() { PyBuffer_Release(this); }
};

// An exception from the callback stops the kernel in good order and is raised afterwards.
class PythonPoll {
public:
    explicit PythonPoll(const ShouldStop& should_stop) : poll([this, &should_stop] { return ask(should_stop); }) {}

    void raise_failure() const {
        if (failure_) std::rethrow_exception(failure_);
    }

    Poll poll;

private:
    bool ask(const ShouldStop& should_stop) {
        const nb::gil_scoped_acquire acquire;
        try {
            return nb::cast<bool>(should_stop());
        } catch (...) {
            failure_ = std::current_exception();
            return true;
        }
    }

    std::exception_ptr failure_;
};

template <class Run>
auto polled(const ShouldStop& should_stop, Run run) {
    PythonPoll python(should_stop);
    auto result = [&] {
        const nb::gil_scoped_release release;
        return run(python.poll);
    }();
    python.raise_failure();
    return result;
}

}  // namespace
}  // namespace circuitwidth
